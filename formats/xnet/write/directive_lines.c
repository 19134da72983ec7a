/* Writes a section's directive. An existing one keeps every word that is still true. */
#include "formats/xnet/common/directive.h"
#include "formats/xnet/common/line.h"
#include "formats/xnet/write/row_printer.h"
#include "formats/xnet/write/writer.h"

#include <errno.h>

static void print_vertices(const struct writer *writer, struct span old, struct buffer *out)
{
    struct span rest = old.size > 0 ? old : span_of("#vertices 0");
    const char *start = rest.data;
    (void)take_field(&rest);
    add_span(out, between(start, take_field(&rest).data));
    xnet_print_unsigned(out, writer->graph->scopes[SCOPE_NODES].count);
    add_span(out, rest);
}

/* Makes `line` say word(value) in place of word(!value), or as well if it says neither. */
static void set_word(struct buffer *line, const char *(*word)(bool), bool value)
{
    struct buffer out = {.failed = line->failed};
    struct span rest = buffer_span(line);
    bool said = false;
    while (rest.size > 0) {
        const char *start = rest.data;
        struct span field = take_field(&rest);
        bool ours = is_word(field, word(true)) || is_word(field, word(false));
        add_span(&out, between(start, field.data));
        add_span(&out, ours ? span_of(word(value)) : field);
        said |= ours;
    }
    if (!said)
        buffer_printf(&out, " %s", word(value));
    buffer_free(line);
    *line = out;
}

static bool weight_word_changes(const struct writer *writer, const struct part *part)
{
    if (!part->origin)
        return writer->legacy;
    if (!part->attribute != !part->origin->column)
        return true;
    /* Weights that were never declared would be lost with the last edge that has one. */
    const struct xnet *origin = writer->origin.xnet;
    return part->attribute && !origin->says_weighted &&
           writer->graph->scopes[SCOPE_EDGES].present !=
               origin->container.graph->scopes[SCOPE_EDGES].present;
}

static bool direction_changes(const struct writer *writer, const struct part *part)
{
    return !part->origin ||
           writer->graph->directed != writer->origin.xnet->container.graph->directed;
}

static void print_edges(const struct writer *writer, const struct part *part, struct span old,
                        struct buffer *out)
{
    add_span(out, old.size > 0 ? old : span_of("#edges"));
    if (weight_word_changes(writer, part))
        set_word(out, xnet_weight_word, part->attribute);
    if (direction_changes(writer, part))
        set_word(out, xnet_direction_word, writer->graph->directed);
}

static bool is_unchanged(const struct writer *writer, const struct part *part)
{
    if (!part->origin)
        return false;
    switch (part->kind) {
    case SECTION_BANNER:
        return true;
    case SECTION_VERTICES:
        return writer->graph->scopes[SCOPE_NODES].count ==
               writer->origin.xnet->container.graph->scopes[SCOPE_NODES].count;
    case SECTION_EDGES:
        return !weight_word_changes(writer, part) && !direction_changes(writer, part);
    default:
        return strcmp(part->attribute->name, part->origin->name) == 0 &&
               type_equal(part->attribute->column->type, part->origin->type);
    }
}

/* `old` is the origin's line without its ending, or empty. */
static bool print_directive(const struct writer *writer, const struct part *part, struct span old,
                            struct buffer *out, struct error *err)
{
    if (part->kind == SECTION_BANNER) {
        buffer_add_text(out, XNET_BANNER);
    } else if (part->kind == SECTION_VERTICES) {
        print_vertices(writer, old, out);
    } else if (part->kind == SECTION_EDGES) {
        print_edges(writer, part, old, out);
    } else {
        const char *name = part->attribute->name;
        struct type type = part->attribute->column->type;
        /* A legacy vector of any length can be carried over from a legacy file. */
        struct type checked = {type.kind, writer->from ? 1 : type.dimension};
        if (!writer->rules->allow_attribute(part->scope, name, checked, err))
            return false;
        xnet_print_attribute_directive(out, writer->legacy, part->scope, name, type);
    }
    buffer_add_text(out, writer->sink.line_ending);
    return buffer_ok(out, err);
}

static bool lacks_vertices(const struct writer *writer, const struct part *part)
{
    return !writer->legacy && part->kind == SECTION_ATTRIBUTE && part->scope == SCOPE_NODES &&
           writer->graph->scopes[SCOPE_NODES].count == 0 &&
           (!part->origin || part->origin->slots > 0);
}

bool xnet_write_directive(struct writer *writer, const struct part *part, struct error *err)
{
    const struct section *origin = part->origin;
    if (lacks_vertices(writer, part))
        return error_set(err, EINVAL,
                         "XNET 1.0.0 cannot store a node attribute in a graph with no nodes; keep "
                         "a node, do without the attribute, or convert to ZXNet");
    if (origin && is_unchanged(writer, part)) {
        xnet_sink_copy(&writer->sink, writer->origin.xnet, origin->start, origin->stanza);
        return true;
    }
    struct buffer old = {0};
    struct buffer line = {0};
    bool ok = !origin ||
              file_read_range(writer->origin.xnet->text, origin->start, origin->stanza, &old, err);
    ok = ok && print_directive(writer, part, origin ? trimmed(buffer_span(&old)) : span_of(""),
                               &line, err);
    if (ok)
        xnet_write_lines(&writer->sink, &line);
    buffer_free(&old);
    buffer_free(&line);
    return ok;
}
