/*
 * Reads Parquet tables as the model's columns, and writes them from columns or from other tables.
 * This is the only header for use outside the folder. A table's schema is a tree; each leaf stores
 * its values in pages, and the pages of one leaf in one row group are a chunk.
 */
#ifndef FORMATS_PARQUET_PARQUET_H
#define FORMATS_PARQUET_PARQUET_H

#include "formats/io/file.h"
#include "model/graph/column.h"

#define PARQUET_NO_COLUMN SIZE_MAX
#define PARQUET_NULL_ROW UINT64_MAX

/*
 * A top-level column. Every type has dimension 1, and a null is a missing cell.
 *   KIND_BOOL, KIND_I32 ... KIND_F64: numbers; narrower ones are widened
 *   KIND_JSON: lists, structs, maps (as lists of {"key", "value"}) and Parquet's JSON type
 *   KIND_STRING: text, bytes, a Null column; also dates, times, decimals and UUIDs, spelled out
 */
struct parquet_field {
    const char *name;
    struct type type;
    bool stands_in; /* for dates, decimals, categoricals or the like, which the type cannot say */
    bool bytes;     /* its strings need not be UTF-8 */
};

/* Shared and immutable. */
struct parquet_table {
    struct shared shared;
    uint64_t rows;
    size_t field_count;
    const struct parquet_field *fields;
};

/* These read only the footer. `name` starts every message. Damage is EIO. */
struct parquet_table *parquet_open(const struct file *file, uint64_t offset, uint64_t size,
                                   const char *name, struct error *err);
/* Retains `owner`, a shared object that keeps `bytes` alive. If it is NULL they are copied. */
struct parquet_table *parquet_open_bytes(struct span bytes, const void *owner, const char *name,
                                         struct error *err);

size_t parquet_find(const struct parquet_table *table, const char *name); /* or NO_COLUMN */
/* A lazy column of table->rows slots. It keeps the table alive. */
struct column *parquet_column(const struct parquet_table *table, size_t field, struct error *err);

/* Adds up to BLOCK_ROWS rows, at least one, of a column that parquet_column made. */
MUST_CHECK bool parquet_add_rows(const struct column *column, uint64_t first, uint32_t rows,
                                 struct block_builder *builder, struct error *err);
/* Widens `bounds` to take in some rows, at least one. False if the statistics do not tell. */
bool parquet_widen_bounds(const struct parquet_table *table, size_t field, uint64_t first,
                          uint64_t end, struct number_bounds *bounds);
/* Whether the values of two fields could be those of one column. */
bool parquet_types_agree(const struct parquet_table *a, size_t field_a,
                         const struct parquet_table *b, size_t field_b);

/* How much of a column is unedited, which limits the Parquet types that it may change to. */
enum parquet_kept {
    PARQUET_KEPT_NOTHING,     /* it takes whatever type its values need */
    PARQUET_KEPT_COLUMN,      /* all values are new; dates, decimals and enums never become text */
    PARQUET_KEPT_EMPTY_LISTS, /* the same, but some [] are old, so it stays a list */
    PARQUET_KEPT_VALUES,      /* old values remain, and must read the same in any new type */
    PARQUET_KEPT_TYPE,        /* other tables have it too, so its type may not follow its values */
};

/* One column to write. At least one of `values` and `table` is set. */
struct parquet_output {
    const char *name;
    /*
     * New values. Categories are written as their labels, vectors as lists, and multi-categories
     * as lists of labels or of {"label", "weight"}. JSON becomes lists and structs where all
     * values have one shape, an absent key being null, and Parquet's JSON type otherwise.
     */
    const struct column *values;
    /*
     * Without `values`, this field is carried over exactly, whatever its type; as bytes if `rows`
     * is NULL. With `values`, they take this field's Parquet type if they all fit it.
     */
    const struct parquet_table *table;
    size_t field;
    /*
     * For each row written, the slot of `values` or else the row of `table` that it takes, in any
     * order, or PARQUET_NULL_ROW. NULL: row i takes i. Whatever is past the end is null.
     */
    const uint64_t *rows;
    enum parquet_kept kept;    /* values that would need a type which this forbids are EINVAL */
    const char *original_name; /* in the plan's `original`, if `table` is another; may be NULL */
};

/* A pair of the table's key-value metadata. Both are UTF-8. */
struct parquet_note {
    struct span key;
    struct span value;
};

/* False past the last. */
bool parquet_note_at(const struct parquet_table *table, size_t index, struct parquet_note *note);

struct parquet_plan {
    uint64_t rows;
    const struct parquet_output *columns;
    size_t column_count;
    /* May be NULL. Its key-value metadata is kept, and the schemas among it follow the columns. */
    const struct parquet_table *original;
    const struct parquet_note *notes;
    size_t note_count;
    bool (*replaces_note)(struct span key);  /* may be NULL; those of the original to leave out */
    const struct parquet_table *codec_model; /* new pages get its codec. NULL: zstd */
    /* May be NULL. Told, with the sink's context, how many rows are written. */
    void (*report_rows)(void *context, uint64_t rows);
};

MUST_CHECK bool parquet_write(const struct parquet_plan *plan, byte_sink *sink, void *context,
                              struct error *err);
MUST_CHECK bool parquet_write_buffer(const struct parquet_plan *plan, struct buffer *out,
                                     struct error *err);

#endif
