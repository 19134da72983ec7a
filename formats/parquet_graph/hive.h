/* Hive's names of directories, KEY=VALUE, in which Spark, DuckDB and pyarrow put partitions. */
#ifndef FORMATS_PARQUET_GRAPH_HIVE_H
#define FORMATS_PARQUET_GRAPH_HIVE_H

#include "model/base/buffer.h"

/* Whether a name stands for a missing value. DuckDB's NULL does, unless it is escaped. */
bool hive_is_missing(struct span spelled);
/* From malloc. NULL for want of memory. */
char *hive_decode(struct span spelled);
void hive_encode(struct buffer *out, struct span text);
void hive_encode_missing(struct buffer *out);

#endif
