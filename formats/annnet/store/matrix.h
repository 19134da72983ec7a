/* The incidence matrix: a Zarr group of three arrays in coordinate form. */
#ifndef FORMATS_ANNNET_STORE_MATRIX_H
#define FORMATS_ANNNET_STORE_MATRIX_H

#include "formats/annnet/store/bundle.h"

#define MATRIX_FOLDER "structure/incidence.zarr/"

struct matrix_entry {
    int32_t row;
    int32_t column;
    float value;
};

/* Starts as {0}. */
struct matrix {
    int64_t rows;
    int64_t columns;
    struct buffer entries;
};

static inline size_t an_matrix_count(const struct matrix *matrix)
{
    return matrix->entries.size / sizeof(struct matrix_entry);
}

static inline struct matrix_entry *an_matrix_entries(const struct matrix *matrix)
{
    return (struct matrix_entry *)(void *)matrix->entries.data;
}

/* Refuses an unsupported codec or type, reading only the metadata. */
MUST_CHECK bool an_matrix_probe(const struct bundle *bundle, struct error *err);
MUST_CHECK bool an_matrix_read(const struct bundle *bundle, struct matrix *matrix,
                               struct error *err);
/* Reads the consolidated metadata, which only a save needs, and warns if it is stale. */
MUST_CHECK bool an_matrix_check(const struct bundle *bundle, const struct notices *warnings,
                                struct error *err);
/* Over the matrix that is there, with its codecs. Chunks that stay the same are left alone. */
MUST_CHECK bool an_matrix_write(struct bundle *bundle, const struct matrix *matrix,
                                struct error *err);

/* Whether `path` is a chunk of one of the matrix's arrays. */
bool an_matrix_has_chunk(const char *path);
/* Its numbers, one a line. */
MUST_CHECK bool an_matrix_print_chunk(const struct bundle *bundle, const char *path,
                                      struct buffer *out, struct error *err);

#endif
