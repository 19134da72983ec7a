/* An open table, as its footer describes it. */
#ifndef FORMATS_PARQUET_READ_TABLE_H
#define FORMATS_PARQUET_READ_TABLE_H

#include "formats/parquet/common/schema.h"
#include "formats/parquet/parquet.h"

#include <pthread.h>

#define PQ_MAGIC "PAR1"
#define PQ_MAGIC_SIZE 4

/* Ids of the fields of FileMetaData, RowGroup, ColumnChunk and ColumnMetaData. */
enum {
    FILE_VERSION = 1,
    FILE_SCHEMA,
    FILE_ROWS,
    FILE_GROUPS,
    FILE_KEY_VALUES,
    FILE_CREATOR,
    FILE_ORDERS
};
enum {
    PAIR_KEY = 1,
    PAIR_VALUE
};
enum {
    GROUP_CHUNKS = 1,
    GROUP_BYTES,
    GROUP_ROWS
};
enum {
    CHUNK_PATH = 1,
    CHUNK_OFFSET,
    CHUNK_METADATA
};
enum {
    META_TYPE = 1,
    META_ENCODINGS,
    META_PATH,
    META_CODEC,
    META_ENTRIES,
    META_PLAIN_SIZE,
    META_SIZE,
    META_DATA_OFFSET = 9,
    META_DICTIONARY_OFFSET = 11,
    META_STATISTICS,
};
#define ORDER_BY_TYPE 1 /* in ColumnOrder */

/* The pages of one leaf in one row group. */
struct pq_chunk {
    uint64_t offset, size, plain_size;
    uint64_t data_start; /* from `offset`, past a dictionary that the footer mentions */
    uint64_t entries;
    uint32_t codec;
    struct span encodings;  /* a Thrift list */
    struct span statistics; /* a Thrift struct, or empty */
};

struct pq_leaf {
    const struct pq_node *node;
    size_t field;
    struct buffer pages; /* of struct pq_page_info; listed on first use, under the table's lock */
    bool listed;
};

struct pq_column {
    const struct pq_node *node;
    size_t first_leaf;
};

struct pq_key_value {
    struct span key, value;
    struct span stored; /* the whole Thrift struct */
};

struct pq_table {
    struct parquet_table public;
    char *name;
    const struct file *file; /* or else `bytes` */
    uint64_t offset, size;
    const char *bytes;
    const void *owner;
    struct buffer copy, footer;

    struct buffer nodes; /* of struct pq_node, the root first */
    struct parquet_field *fields;
    struct pq_column *columns;
    struct dictionary *names;
    struct pq_leaf *leaves;
    size_t leaf_count;
    struct buffer group_rows; /* of uint64_t; groups without rows are left out */
    struct buffer group_ends; /* their running sums */
    struct buffer chunks;     /* of struct pq_chunk, group after group */
    bool ordered;             /* its statistics are in the order that each type defines */
    struct buffer key_values; /* of struct pq_key_value */
    struct buffer arrow;      /* the message in ARROW:schema, if there is one */
    pthread_mutex_t lock;
};

#define PQ_COUNT(buffer, type) ((buffer).size / sizeof(type))
#define PQ_ITEMS(buffer, type) ((type *)(void *)(buffer).data)

static inline struct pq_table *pq_table_of(const struct parquet_table *table)
{
    return (struct pq_table *)table;
}

static inline const struct pq_chunk *pq_chunk_at(const struct pq_table *table, size_t group,
                                                 size_t leaf)
{
    return PQ_ITEMS(table->chunks, struct pq_chunk) + group * table->leaf_count + leaf;
}

size_t pq_group_of(const struct pq_table *table, uint64_t row);
struct span pq_key_value(const struct pq_table *table, const char *key); /* empty if it has none */
/* A range that the caller has checked: in the table's own memory, or read into `storage`. */
MUST_CHECK bool pq_table_read(const struct pq_table *table, uint64_t offset, size_t size,
                              struct buffer *storage, struct span *bytes, struct error *err);
/* Puts the names of the table and the column before a message. Returns false. */
bool pq_blame(const struct pq_table *table, size_t field, struct error *err);

#endif
