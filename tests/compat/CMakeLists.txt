merit_pytest(compat_test compat_test.py)
