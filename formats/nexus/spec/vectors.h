/* The vectors of an HNSW index, as a column that no edit may change. */
#ifndef FORMATS_NEXUS_SPEC_VECTORS_H
#define FORMATS_NEXUS_SPEC_VECTORS_H

#include "formats/io/file.h"
#include "model/graph/graph.h"

#define VECTORS_PREFIX "_embedding_"

struct column *vectors_open(const struct file *file, uint64_t node_slots, struct error *err);
/* Whether it is such a column. NULL is not. */
bool vectors_are(const struct column *column);
/* These take what vectors_open gave. */
uint64_t vectors_count(const struct column *column);
void vectors_print_header(const struct column *column, struct buffer *out);
MUST_CHECK bool vectors_print_entry(const struct column *column, uint64_t index, struct buffer *out,
                                    struct error *err);
/* Refuses an edit after which a node would not have the vector that the index has for it. */
MUST_CHECK bool vectors_check_kept(const struct graph *before, const struct graph *after,
                                   struct error *err);
bool vectors_refuse_edit(const char *name, struct error *err);

#endif
