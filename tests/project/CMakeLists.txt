ballpark_python_test(project.docs docs_test.py)
ballpark_python_test(project.help help_test.py)
ballpark_python_test(project.packaging packaging_test.py)
# It builds in this tree, as scripts/package does.
set_tests_properties(project.packaging PROPERTIES RUN_SERIAL ON)
