/*
 * The Arrow schema that pyarrow and polars keep beside Parquet's own. It alone says that a column
 * is a duration, a categorical or an enum, has a time zone, or holds lists of one length.
 */
#ifndef FORMATS_PARQUET_COMMON_ARROW_H
#define FORMATS_PARQUET_COMMON_ARROW_H

#include "formats/parquet/common/flatbuffer.h"
#include "formats/parquet/write/footer.h"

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

/* arrow_read.c */

/* Sets `in` to the table's Arrow message, and returns its Schema; 0 if it has none that fits. */
size_t pq_arrow_schema(const struct parquet_table *table, struct flat *in);
size_t pq_arrow_field(const struct parquet_table *table, size_t field, struct flat *in);
/* As pq_values_fit, for what only the Arrow field of the target's old column rules out. */
MUST_CHECK bool pq_arrow_values_fit(struct pq_target *target, uint64_t rows, bool *fit,
                                    struct error *err);

/* arrow_write.c */

/*
 * The value of ARROW_KEY for the new table, in which each column that keeps its type keeps its
 * field. It stays empty if none is needed, or the old one is damaged. `pandas` may be empty.
 */
MUST_CHECK bool pq_arrow_write(const struct pq_layout *layout, struct span pandas,
                               struct buffer *out, struct error *err);

#endif
