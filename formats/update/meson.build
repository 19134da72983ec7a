formats_sources += files('cell.c', 'joined.c', 'parquet_update.c')
