/*
 * The Arrow schema that pyarrow and polars keep beside Parquet's own. It alone says that a column
 * is a duration, a categorical or an enum, has a time zone, or holds lists of one length.
 */
#ifndef FORMATS_PARQUET_COMMON_ARROW_H
#define FORMATS_PARQUET_COMMON_ARROW_H

#include "formats/parquet/common/flatbuffer.h"

/* Keys of a footer's key-value metadata. */
#define ARROW_KEY "ARROW:schema"
#define PANDAS_KEY "pandas"

/* Spark's is dropped when the columns change, and Spark then goes by Parquet's types. */
static inline bool pq_key_describes_columns(struct span key)
{
    return span_equal(key, span_of(ARROW_KEY)) || span_equal(key, span_of(PANDAS_KEY)) ||
           span_equal(key, span_of("org.apache.spark.sql.parquet.row.metadata"));
}

/* The slots of the tables Message, Schema, Field, KeyValue, DictionaryEncoding and Int. */
enum {
    MESSAGE_VERSION,
    MESSAGE_KIND,
    MESSAGE_HEADER
};
enum {
    SCHEMA_FIELDS = 1,
    SCHEMA_NOTES
};
enum {
    FIELD_NAME,
    FIELD_NULLABLE,
    FIELD_KIND,
    FIELD_TYPE,
    FIELD_DICTIONARY,
    FIELD_CHILDREN,
    FIELD_NOTES
};
enum {
    NOTE_KEY,
    NOTE_VALUE
};
enum {
    DICTIONARY_INDEX = 1
};
enum {
    INTEGER_BITS,
    INTEGER_SIGNED
};

/* The numbers are those of Arrow's union Type. */
enum arrow_kind {
    ARROW_NULL = 1,
    ARROW_INTEGER,
    ARROW_FLOAT,
    ARROW_BYTES,
    ARROW_TEXT,
    ARROW_BOOL,
    ARROW_DECIMAL,
    ARROW_DATE,
    ARROW_TIME,
    ARROW_TIMESTAMP,
    ARROW_INTERVAL,
    ARROW_LIST,
    ARROW_STRUCT,
    ARROW_FIXED_BYTES = 15,
    ARROW_FIXED_LIST,
    ARROW_MAP,
    ARROW_DURATION,
    ARROW_KIND_COUNT = 27,
};

#endif
