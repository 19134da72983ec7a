/*
 * graph-tool's binary format. scan.c finds the parts of a file, and load.c reads their values when
 * they are used. save.c runs write_lists.c and write_values.c.
 */
#include "formats/gt/comment.h"
#include "formats/gt/encode.h"
#include "formats/gt/internal.h"
#include "model/values/name.h"

static bool probe(struct span head)
{
    return span_starts_with(head, GT_MAGIC);
}

/* Opening checks all that can be checked, so only a file that a save wrote has anything left. */
static bool check(const struct container *container, const struct notices *warnings,
                  struct error *err)
{
    const struct layout *layout = layout_of(container);
    if (layout->big_endian && layout->comment.size > 0)
        notice(warnings,
               "%s: graph-tool 2.45 misreads the comment of a big-endian file; to load it there, "
               "convert it to another format and back",
               layout->file->name);
    return layout->opened || container_discard(gt_open(container->file, NULL, err));
}

static bool is_copy(const struct container *from, const struct graph *graph)
{
    return graph == from->graph;
}

/* Whether the type in `schema` leaves it open how the file stores it. */
static bool type_says_too_little(const struct property *property)
{
    return property->type.kind == KIND_JSON ||
           !stored_equal(property->stored, gt_stored_for(property->type));
}

static void describe(const struct container *container, struct buffer *out)
{
    const struct layout *layout = layout_of(container);
    buffer_printf(out, "version: %d\ncompression: %s\nbyte-order: %s\n", GT_VERSION,
                  container_compression(container),
                  layout->big_endian ? "big-endian" : "little-endian");
    for (size_t i = 0; i < layout->property_count; i++) {
        const struct property *property = &layout->properties[i];
        if (type_says_too_little(property))
            buffer_printf(out, "stored: %s/attrs/%s as %s\n", scope_name(property->scope),
                          name_spell(property->name).text, gt_stored_name(property->stored).text);
    }
}

static bool list_extras(const struct container *container, struct buffer *out, struct error *err)
{
    const struct layout *layout = layout_of(container);
    struct span comment = buffer_span(&layout->comment);
    if (gt_comment_is_own(layout))
        buffer_printf(out, "the comment %s (%016jx)\n", QUOTE(comment.data, comment.size),
                      (uintmax_t)name_hash(comment));
    return buffer_ok(out, err);
}

static void tell_left_behind(const struct container *container, const struct graph *graph,
                             const struct format *to, const struct notices *notices)
{
    const struct layout *layout = layout_of(container);
    if (to == &gt_format || to->only_shows)
        return;
    if (gt_comment_is_own(layout))
        notice(notices, "%s: its comment is left behind", layout->file->name);
    for (size_t i = 0; i < layout->property_count; i++) {
        const struct property *property = &layout->properties[i];
        if (element_is_opaque(property->stored.element) &&
            graph_attribute(graph, property->scope, property->name))
            notice(notices, "%s/attrs/%s: of each %s, only the bytes are carried, as a string",
                   scope_name(property->scope), name_spell(property->name).text,
                   gt_stored_name(property->stored).text);
    }
}

static void tell_created(const struct graph *source, const struct graph *converted,
                         const struct notices *notices)
{
    (void)source;
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        const struct elements *elements = &converted->scopes[scope];
        for (size_t i = 0; i < elements->attribute_count; i++) {
            const struct attribute *attribute = &elements->attributes[i];
            struct encoder encoder = {scope, attribute, .present = elements->present};
            struct error ignored;
            if (attribute->column->type.kind == KIND_JSON &&
                gt_choose_stored(&encoder, NULL, &ignored) && !encoder.stored.vector)
                notice(notices, "%s/attrs/%s becomes text, as .gt has only lists of one type",
                       scope_name(scope), name_spell(attribute->name).text);
        }
    }
}

const struct format gt_format = {
    .name = "gt",
    .extensions = {".gt"},
    .rules = &gt_rules,
    .may_be_packed = true,
    .probe = probe,
    .open = gt_open,
    .check = check,
    .save = gt_save,
    .write = gt_write,
    .copies = is_copy,
    .describe = describe,
    .list_extras = list_extras,
    .tell_left_behind = tell_left_behind,
    .tell_created = tell_created,
    .read_chunk = gt_read_chunk,
    .replace_chunk = gt_replace_chunk,
};
