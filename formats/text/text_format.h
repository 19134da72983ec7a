/*
 * The calls of a format whose files are text with a record for each node and edge: GraphML, GEXF,
 * GML and node-link JSON. Each of those supplies only a struct syntax (common/syntax.h).
 */
#ifndef FORMATS_TEXT_TEXT_FORMAT_H
#define FORMATS_TEXT_TEXT_FORMAT_H

#include "formats/format.h"
#include "formats/text/common/syntax.h"
#include "formats/text/write/complete.h"

/* For the format's `open`. */
struct container *text_open(const struct format *format, const struct syntax *syntax,
                            struct file *file, const struct notices *notices, struct error *err);

/* For its `write`: whether `graph` is all or part of the one in `from`, which may be NULL. */
bool text_can_splice(const struct container *from, const struct graph *graph);
/* If so, this keeps the rest of that file too. */
MUST_CHECK bool text_write_spliced(const struct container *from, const struct graph *graph,
                                   struct output *output, struct error *err);
/* Writes a new file by adding a graph to the text of an empty one. */
MUST_CHECK bool text_write_into(const struct format *format, const char *empty,
                                const struct graph *graph, struct output *output,
                                struct error *err);

struct container *text_save(const struct container *basis, const struct graph *graph,
                            struct output *output, struct error *err);
bool text_check(const struct container *container, const struct notices *warnings,
                struct error *err);
void text_describe(const struct container *container, struct buffer *out);
bool text_read_chunk(const struct container *container, size_t index, uint64_t offset, void *out,
                     size_t size, struct error *err);
struct file *text_replace_chunk(const struct container *container, size_t index,
                                struct span content, struct output *output, struct error *err);

/* extras.c */
bool text_list_extras(const struct container *container, struct buffer *out, struct error *err);
void text_tell_left_behind(const struct container *container, const struct graph *graph,
                           const struct format *to, const struct notices *notices);

#define TEXT_FORMAT_CALLS                                                                          \
    .may_be_packed = true, .save = text_save, .check = text_check, .copies = text_can_splice,      \
    .describe = text_describe, .read_chunk = text_read_chunk, .replace_chunk = text_replace_chunk, \
    .list_extras = text_list_extras, .tell_left_behind = text_tell_left_behind

/* What the rules of all have in common. */
#define TEXT_RULES                                                                                 \
    .allow_missing = export_allow_missing, .complete = text_complete, .renumbers = true,           \
    .retires_ids = true, .text_ids = true

/* The layout of the file that was opened, whatever was saved since. */
static inline const struct layout *text_layout(const struct container *container)
{
    return container_origin(container)->graph->format_state;
}

#endif
