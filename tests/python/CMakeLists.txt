merit_pytest(python_package_test package_test.py)
merit_pytest(python_pypsa_test pypsa_test.py)
