/* The calls and rules that gt.c puts into `struct format`. */
#ifndef FORMATS_GT_INTERNAL_H
#define FORMATS_GT_INTERNAL_H

#include "formats/gt/layout.h"

extern const struct format gt_format;
extern const struct rules gt_rules;

/* Retains both. The layout has its file. */
struct container *gt_container_new(const struct layout *layout, const struct graph *graph,
                                   struct error *err);
struct container *gt_open(struct file *file, const struct notices *notices, struct error *err);
struct container *gt_save(const struct container *basis, const struct graph *graph,
                          struct output *output, struct error *err);
bool gt_write(const struct container *from, const struct graph *graph, struct output *output,
              struct error *err);

MUST_CHECK bool gt_list_chunks(struct container *container, struct error *err);
bool gt_read_chunk(const struct container *container, size_t index, uint64_t offset, void *out,
                   size_t size, struct error *err);
struct file *gt_replace_chunk(const struct container *container, size_t index, struct span content,
                              struct output *output, struct error *err);

#endif
