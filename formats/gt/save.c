/* Saves a graph. Its properties keep the order, the types and the byte order of the opened file. */
#include "formats/gt/comment.h"
#include "formats/gt/internal.h"
#include "formats/gt/writer.h"
#include "model/graph/ancestry.h"

#include <errno.h>
#include <stdlib.h>

struct part {
    enum scope scope;
    const struct attribute *attribute;
    const struct property *was; /* whose type it keeps; may be NULL */
    size_t position; /* twice the number of the origin's properties before it, +1 if it is one */
};

static int by_position(const void *a, const void *b)
{
    const struct part *left = a;
    const struct part *right = b;
    if (left->position != right->position)
        return left->position < right->position ? -1 : 1;
    if (left->scope != right->scope)
        return scope_code(left->scope) - scope_code(right->scope);
    return strcmp(left->attribute->name, right->attribute->name);
}

/* graph-tool writes the properties scope by scope, so a new one goes after those of its own. */
static size_t new_position(const struct layout *origin, enum scope scope)
{
    size_t count = origin ? origin->property_count : 0;
    while (count > 0 && scope_code(origin->properties[count - 1].scope) > scope_code(scope))
        count--;
    return 2 * count;
}

/* A conversion has made new columns, so there only the name says where an attribute came from. */
static bool plan_scope(const struct writer *writer, enum scope scope, bool by_name,
                       struct part *parts, struct error *err)
{
    const struct layout *origin = writer->origin;
    const struct elements *now = &writer->graph->scopes[scope];
    const struct elements *before = origin ? &writer->original->scopes[scope] : NULL;
    size_t *ancestors = ancestors_find(before, now, err);
    if (!ancestors)
        return false;
    size_t last = new_position(origin, scope);
    for (size_t i = 0; i < now->attribute_count; i++) {
        const struct attribute *attribute = &now->attributes[i];
        const struct property *ancestor =
            before && ancestors[i] != NO_ANCESTOR
                ? gt_layout_find(origin, scope, before->attributes[ancestors[i]].column)
                : NULL;
        parts[i] = (struct part){
            scope, attribute, by_name ? ancestor : gt_layout_find(origin, scope, attribute->column),
            ancestor ? 2 * (size_t)(ancestor - origin->properties) + 1 : last};
    }
    free(ancestors);
    return true;
}

/* The attributes in the order of the file. Also lists them as the properties of `saved`. */
static struct part *plan(const struct writer *writer, bool by_name, struct error *err)
{
    const struct elements *scopes = writer->graph->scopes;
    struct layout *saved = writer->saved;
    size_t count = 0;
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        count += scopes[scope].attribute_count;
    struct part *parts = array_new(count, sizeof *parts, err);
    bool ok = parts && (saved->properties = array_new(count, sizeof *saved->properties, err));
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++) {
        ok = plan_scope(writer, scope, by_name, parts + saved->property_count, err);
        saved->property_count += scopes[scope].attribute_count;
    }
    if (ok)
        qsort(parts, count, sizeof *parts, by_position);
    for (size_t i = 0; ok && i < count; i++) {
        saved->properties[i].scope = parts[i].scope;
        ok = (saved->properties[i].name = strdup(parts[i].attribute->name)) || error_memory(err);
    }
    if (ok)
        return parts;
    free(parts);
    return NULL;
}

static bool write_header(const struct writer *writer, struct buffer *bytes, struct error *err)
{
    struct layout *saved = writer->saved;
    if (!gt_comment_update(saved, writer->origin, err))
        return false;
    buffer_add_text(bytes, GT_MAGIC);
    buffer_add_char(bytes, GT_VERSION);
    buffer_add_char(bytes, (char)saved->big_endian);
    wire_add_string(bytes, buffer_span(&saved->comment), saved->big_endian);
    buffer_add_char(bytes, (char)saved->directed);
    return writer_flush(writer, bytes, err);
}

static bool write_property(const struct writer *writer, const struct part *part,
                           struct property *property, struct buffer *bytes, struct error *err)
{
    const char *name = part->attribute->name;
    struct encoder encoder = {part->scope, part->attribute,
                              writer->graph->scopes[part->scope].present,
                              .big_endian = writer->saved->big_endian};
    if (!gt_rules.allow_attribute(part->scope, name, part->attribute->column->type, err) ||
        !gt_choose_stored(&encoder, part->was, err))
        return false;
    property->stored = encoder.stored;
    property->type = part->attribute->column->type;
    property->start = output_size(writer->output);
    buffer_add_char(bytes, (char)scope_code(part->scope));
    wire_add_string(bytes, span_of(name), encoder.big_endian);
    buffer_add_char(bytes, (char)gt_stored_code(encoder.stored));
    return writer_flush(writer, bytes, err) && gt_write_values(writer, &encoder, part->was, err);
}

static bool write_parts(struct writer *writer, const struct part *parts, struct error *err)
{
    struct layout *saved = writer->saved;
    struct buffer bytes = {0};
    bool ok = write_header(writer, &bytes, err);
    saved->lists_start = output_size(writer->output);
    ok = ok && gt_write_lists(writer, err);
    saved->lists_end = output_size(writer->output);
    wire_add(&bytes, saved->property_count, COUNT_SIZE, saved->big_endian);
    ok = ok && writer_flush(writer, &bytes, err);
    for (size_t i = 0; ok && i < saved->property_count; i++)
        ok = write_property(writer, &parts[i], &saved->properties[i], &bytes, err);
    buffer_free(&bytes);
    return ok && (saved->file = output_finish(writer->output, err));
}

static struct layout *write_file(const struct container *earlier, bool by_name,
                                 const struct graph *graph, struct output *output,
                                 struct error *err)
{
    if (graph->scopes[SCOPE_NODES].ids || graph->scopes[SCOPE_EDGES].ids) {
        error_set(err, EINVAL, ".gt cannot store ids that are strings; make them an attribute");
        return NULL;
    }
    struct writer writer = {graph, output, .saved = gt_layout_new(err), .basis = earlier};
    struct layout *saved = writer.saved;
    if (!saved)
        return NULL;
    const struct container *origin = earlier ? container_origin(earlier) : NULL;
    if (origin && layout_of(origin)->opened) {
        writer.origin = layout_of(origin);
        writer.original = origin->graph;
        saved->big_endian = writer.origin->big_endian;
    }
    saved->directed = graph->directed;
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++)
        saved->rows[scope] = graph->scopes[scope].count;
    struct part *parts = plan(&writer, by_name, err);
    bool ok = parts && write_parts(&writer, parts, err);
    free(parts);
    release(ok ? NULL : saved);
    return ok ? saved : NULL;
}

struct container *gt_save(const struct container *basis, const struct graph *graph,
                          struct output *output, struct error *err)
{
    struct layout *layout = write_file(basis, false, graph, output, err);
    struct container *saved = layout ? gt_container_new(layout, graph, err) : NULL;
    if (saved && basis)
        saved->origin = retain(container_origin(basis));
    release(layout);
    return saved;
}

bool gt_write(const struct container *from, const struct graph *graph, struct output *output,
              struct error *err)
{
    struct layout *layout = write_file(from, true, graph, output, err);
    bool ok = layout;
    release(layout);
    return ok;
}
