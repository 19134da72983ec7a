/* One table of a graph: a Parquet file, or a directory of them, perhaps with Hive's partitions. */
#ifndef FORMATS_PARQUET_GRAPH_PARTS_H
#define FORMATS_PARQUET_GRAPH_PARTS_H

#include "formats/io/folder.h"
#include "formats/parquet/parquet.h"

#define PARTITION_KEYS_MAX 16

struct table_part {
    char *path; /* in the graph's folder */
    struct file *file;
    struct parquet_table *table;
    uint64_t first;                   /* its first row among all */
    char *values[PARTITION_KEYS_MAX]; /* of the partition keys; NULL is a missing one */
};

/* Shared. The parts are in the order of their paths, and agree in their columns. */
struct parts {
    struct shared shared;
    const char *name; /* in the folder */
    bool is_directory;
    size_t count;
    struct table_part *list;
    uint64_t rows, bytes;
    struct timespec modified;
    size_t key_count;
    char *keys[PARTITION_KEYS_MAX];
};

/* `name` must last. */
struct parts *parts_open(const struct folder *folder, const char *name, struct error *err);
size_t parts_index_of(const struct parts *parts, uint64_t row);
/* The index of a partition key, or key_count. */
size_t parts_key(const struct parts *parts, const char *name);
/* Puts the file and the row in it before a message. Returns false. */
bool parts_blame(const struct parts *parts, uint64_t row, struct error *err);

/* columns.c: a lazy column with the rows of all parts, for a stored field or a partition key. */
struct column *parts_column(const struct parts *parts, const char *name, struct error *err);

#endif
