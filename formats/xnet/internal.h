/* The calls and rules that xnet.c puts into `struct format`. */
#ifndef FORMATS_XNET_INTERNAL_H
#define FORMATS_XNET_INTERNAL_H

#include "formats/xnet/common/layout.h"

bool xnet_probe(struct span head);

struct container *xnet_open(struct file *file, const struct notices *notices, struct error *err);

/*
 * `format` is the dialect of a new file; with a basis, its dialect is kept. `from` is the source of
 * a conversion, or NULL.
 */
struct container *xnet_save(const struct format *format, const struct container *basis,
                            const struct container *from, const struct graph *graph,
                            struct output *output, struct error *err);

extern const struct rules xnet_rules;
extern const struct rules xnet_legacy_rules;

MUST_CHECK bool xnet_list_chunks(struct xnet *xnet, struct error *err);
bool xnet_read_chunk(const struct container *container, size_t index, uint64_t offset, void *out,
                     size_t size, struct error *err);
struct file *xnet_replace_chunk(const struct container *container, size_t index,
                                struct span content, struct output *output, struct error *err);

bool xnet_list_comments(const struct container *container, struct buffer *out, struct error *err);

#endif
