/* The steps of writing a table: choosing each column's type, and then writing the footer. */
#ifndef FORMATS_PARQUET_WRITE_WRITER_H
#define FORMATS_PARQUET_WRITE_WRITER_H

#include "formats/parquet/read/hints.h"
#include "formats/parquet/write/encode.h"

/* Free `target` also when this fails. */
MUST_CHECK bool pq_target_choose(struct pq_target *target, const struct parquet_output *output,
                                 uint64_t rows, struct error *err);
void pq_target_free(struct pq_target *target);

/* Adds the two nodes that come before a list's element. */
void pq_add_list_nodes(struct buffer *nodes, struct span name);
/* Fills the target's `nodes` with a type worth trying, or leaves them empty. */
MUST_CHECK bool pq_shape_infer(struct pq_target *target, uint64_t rows, struct error *err);

/*
 * Refuses a change of type that would alter old values. Call it once the new type and `misfit` are
 * set. `by_arrow`: only the Arrow field ruled out the old type.
 */
MUST_CHECK bool pq_retyping_allowed(const struct pq_target *target, bool by_arrow,
                                    struct error *err);

/* Sets `labels` for a categorical that keeps its type. It may set `wider_codes`. */
MUST_CHECK bool pq_categories_collect(struct pq_target *target, uint64_t rows, struct error *err);
void pq_categories_free(struct pq_target *target);

/* As pq_values_fit, for what only the Arrow field of the target's old column rules out. */
MUST_CHECK bool pq_arrow_values_fit(struct pq_target *target, uint64_t rows, bool *fit,
                                    struct error *err);

/*
 * The value of ARROW_KEY for the new table, in which each column that keeps its type keeps its
 * field. It stays empty if none is needed, or the old one is damaged. `pandas` may be empty.
 */
MUST_CHECK bool pq_arrow_write(const struct pq_layout *layout, struct span pandas,
                               struct buffer *out, struct error *err);

MUST_CHECK bool pq_key_values_write(struct thrift_writer *file, const struct pq_layout *layout,
                                    struct error *err);

/* Adds the footer, with the length and magic that end the table. */
MUST_CHECK bool pq_footer_write(const struct pq_layout *layout, struct buffer *out,
                                struct error *err);

#endif
