ballpark_python_test(project.docs docs_test.py)
ballpark_python_test(project.floors floors_test.py)
ballpark_python_test(project.help help_test.py)
ballpark_python_test(project.packaging packaging_test.py)
# It builds in this tree, as scripts/package does.
set_tests_properties(project.packaging PROPERTIES RUN_SERIAL ON)

ballpark_python_test(project.python_package python_package_test.py)
ballpark_python_test(project.npm_package npm_package_test.py)
# Both build the portable library, in one place.
set_tests_properties(project.python_package project.npm_package PROPERTIES RESOURCE_LOCK portable)
ballpark_python_test(project.python_source python_source_test.py)
ballpark_python_test(project.pgxn pgxn_test.py)
