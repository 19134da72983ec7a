/*
 * Saves a graph in either dialect, keeping as much of two earlier files as it can. The origin is
 * the one that was opened: slot N is its row N, and it gives the order of sections, the gaps
 * between them and the spelling of whatever has not changed. The basis is the last one written. It
 * is only there for speed: its unchanged blocks are copied.
 *
 * Invariants:
 * 1. A line is reused only if it reads as the value to be written. So matching an attribute to the
 *    wrong section can affect its place and spelling, but never its values.
 * 2. Everything that a save gives to the sink is whole lines.
 * 3. The result's offsets are by block of slots, gaps included, so it can be the next basis.
 */
#include "formats/helios/follow.h"
#include "formats/xnet/internal.h"
#include "formats/xnet/write/writer.h"
#include "formats/xnet/xnet.h"

#include <errno.h>
#include <stdlib.h>

static bool check_numbering(const struct writer *writer, struct earlier *earlier, struct error *err)
{
    if (!earlier->xnet)
        return true;
    struct numbering before;
    bool ok = xnet_numbering_of(earlier->xnet->container.graph, &before, err);
    earlier->numbering_kept = ok && xnet_numbering_kept(&before, &writer->numbering);
    xnet_numbering_free(&before);
    return ok;
}

static bool write_section(struct writer *writer, const struct part *part, struct xnet *saved,
                          struct error *err)
{
    struct section *section = xnet_add_section(saved, err);
    if (!section)
        return false;
    *section =
        (struct section){.kind = part->kind, .scope = part->scope, .start = writer->sink.size};
    if (part->attribute) {
        section->column = part->attribute->column;
        section->type = section->column->type;
        section->name = strdup(part->attribute->name);
        if (!section->name)
            return error_memory(err);
    }
    bool ok = xnet_write_directive(writer, part, err);
    section->stanza = writer->sink.size;
    ok = ok && xnet_write_dictionary(writer, part, err) &&
         xnet_write_rows(writer, part, section, err);
    assert(!ok || section_rows_end(section) == writer->sink.size); /* invariant 3 */
    const struct section *origin = part->origin;
    if (ok && origin && origin->surplus > 0) {
        xnet_sink_copy(&writer->sink, writer->origin.xnet, section_rows_end(origin),
                       origin->surplus_end);
        saved->surplus += origin->surplus;
    }
    if (!ok && section->name && err->code == EINVAL)
        error_prefix(err, "attribute %s: ", QUOTE(section->name, strlen(section->name)));
    return ok;
}

static bool write_parts(struct writer *writer, struct xnet *saved, struct error *err)
{
    const struct xnet *origin = writer->origin.xnet;
    struct plan plan;
    bool ok = xnet_plan(origin, writer->basis.xnet, writer->from, writer->graph, writer->legacy,
                        &plan, err);
    if (origin)
        xnet_sink_copy(&writer->sink, origin, 0, origin->sections[0].start);
    for (size_t i = 0; ok && i < plan.count; i++) {
        const struct part *part = &plan.parts[i];
        if (part->gap)
            xnet_sink_copy(&writer->sink, origin, part->gap_start, part->origin->end);
        else
            ok = write_section(writer, part, saved, err);
    }
    free(plan.parts);
    return ok;
}

/* The offsets were noted before the last line lost its ending. */
static void clamp_offsets(struct xnet *saved)
{
    uint64_t size = saved->text->size;
    for (size_t i = 0; i < saved->section_count; i++) {
        struct section *section = &saved->sections[i];
        if (section->stanza > size)
            section->stanza = size;
        for (size_t block = 0; block <= blocks_for(section->slots); block++) {
            if (section->offsets[block] > size)
                section->offsets[block] = size;
        }
    }
}

static bool finish(struct writer *writer, struct xnet *saved, struct error *err)
{
    const struct xnet *origin = writer->origin.xnet;
    saved->container.file = xnet_sink_finish(&writer->sink, origin && origin->unterminated, err);
    if (!saved->container.file)
        return false;
    saved->text = retain(saved->container.file);
    saved->unterminated = saved->text->size < writer->sink.size;
    if (saved->unterminated)
        clamp_offsets(saved);
    return xnet_list_chunks(saved, err);
}

static bool refuse_string_ids(const struct graph *graph, struct error *err)
{
    return (!graph->scopes[SCOPE_NODES].ids && !graph->scopes[SCOPE_EDGES].ids) ||
           error_set(err, EINVAL, "XNET cannot store ids that are strings; make them an attribute");
}

struct container *xnet_save(const struct format *format, const struct container *basis,
                            const struct container *from, const struct graph *graph,
                            struct output *output, struct error *err)
{
    struct xnet *saved = refuse_string_ids(graph, err) ? xnet_new(err) : NULL;
    if (!saved)
        return NULL;
    saved->written = helios_close_gaps(graph, NULL, err);
    if (!saved->written) {
        release(saved);
        return NULL;
    }
    struct writer writer = {.graph = saved->written, .from = xnet_of(from)};
    if (basis) {
        format = basis->format;
        writer.basis.xnet = xnet_of(basis);
        saved->container.origin = retain(container_origin(basis));
        if (xnet_of(saved->container.origin)->opened)
            writer.origin.xnet = xnet_of(saved->container.origin);
        saved->crlf = writer.basis.xnet->crlf;
    }
    saved->container.format = format;
    saved->container.graph = retain(graph);
    saved->legacy = format != &xnet_format;
    writer.legacy = saved->legacy;
    writer.rules = format->rules;
    writer.sink = xnet_sink_begin(saved, output);
    bool ok = xnet_numbering_of(graph, &writer.numbering, err) &&
              check_numbering(&writer, &writer.origin, err) &&
              check_numbering(&writer, &writer.basis, err) && write_parts(&writer, saved, err) &&
              finish(&writer, saved, err);
    xnet_numbering_free(&writer.numbering);
    xnet_sink_free(&writer.sink);
    if (ok)
        return &saved->container;
    release(saved);
    return NULL;
}
