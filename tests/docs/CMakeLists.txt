merit_pytest(docs_test docs_test.py)
