"""Makes the Python, npm and PGXN packages from the folders beside this one."""
