# The Python tests run this beside heliosfs.
parquet_driver = executable('parquet_driver', 'driver.c', dependencies: formats_dep)
