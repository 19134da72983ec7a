/* Writes a section's rows: copies the blocks that an earlier file has, and prints the others. */
#include "formats/xnet/common/row_parser.h"
#include "formats/xnet/write/writer.h"
#include "model/base/parallel.h"

#define BATCH_BLOCKS 64

/* An earlier file's section. Any block that it shares with the graph can be copied from it. */
struct donor {
    const struct xnet *xnet;
    const struct section *section; /* NULL if there is none */
};

struct row_writer {
    struct writer *writer;
    const struct part *part;
    struct donor donors[2];
    size_t pending[BATCH_BLOCKS]; /* blocks to render */
    struct buffer rendered[BATCH_BLOCKS];
};

static bool labels_kept(const struct dictionary *before, const struct dictionary *after)
{
    for (size_t i = 0; before != after && i < dictionary_count(before); i++) {
        struct dictionary_entry entry = dictionary_at(before, i);
        struct span label;
        if (!dictionary_label(after, entry.code, &label) || !span_equal(label, entry.label))
            return false;
    }
    return true;
}

static bool spells_alike(const struct writer *writer, const struct part *part,
                         const struct section *section)
{
    if (!part->attribute || !section->column)
        return !part->attribute && !section->column;
    const struct column *column = part->attribute->column;
    return type_equal(column->type, section->type) &&
           (!xnet_spells_labels(writer->legacy, column->type.kind) ||
            labels_kept(section->column->dictionary, column->dictionary));
}

static struct donor donor_of(const struct writer *writer, const struct part *part,
                             const struct earlier *earlier, const struct section *section)
{
    bool fits = section && spells_alike(writer, part, section) &&
                (part->kind != SECTION_EDGES || earlier->numbering_kept);
    return (struct donor){earlier->xnet, fits ? section : NULL};
}

static bool has_block(const struct row_writer *rows, const struct donor *donor, size_t index)
{
    if (!donor->section)
        return false;
    const struct part *part = rows->part;
    const struct graph *graph = rows->writer->graph;
    const struct graph *before = donor->xnet->container.graph;
    return column_block_same(graph->scopes[part->scope].present,
                             before->scopes[part->scope].present, index) &&
           (!part->attribute ||
            column_block_same(part->attribute->column, donor->section->column, index)) &&
           (part->kind != SECTION_EDGES ||
            column_block_same(graph->endpoints, before->endpoints, index));
}

static const struct donor *find_donor(const struct row_writer *rows, size_t index)
{
    if (has_block(rows, &rows->donors[0], index))
        return &rows->donors[0];
    return has_block(rows, &rows->donors[1], index) ? &rows->donors[1] : NULL;
}

static bool render(void *context, size_t task, struct error *err)
{
    struct row_writer *rows = context;
    struct buffer out = rows->rendered[task]; /* a copy, so that cores share no cache line */
    out.size = 0;
    bool ok = (rows->part->kind == SECTION_EDGES ? xnet_render_edges : xnet_render_values)(
        rows->writer, rows->part, rows->pending[task], &out, err);
    rows->rendered[task] = out;
    return ok && buffer_ok(&out, err);
}

static bool write_batch(struct row_writer *rows, size_t first, size_t end, uint64_t *offsets,
                        struct error *err)
{
    struct sink *sink = &rows->writer->sink;
    size_t count = 0;
    for (size_t i = first; i < end; i++) {
        if (!find_donor(rows, i))
            rows->pending[count++] = i;
    }
    if (!parallel_for(count, render, rows, err))
        return false;
    const struct buffer *rendered = rows->rendered;
    for (size_t i = first; i < end; i++) {
        const struct donor *donor = find_donor(rows, i);
        if (donor)
            xnet_sink_copy(sink, donor->xnet, donor->section->offsets[i],
                           donor->section->offsets[i + 1]);
        else
            xnet_write_lines(sink, rendered++);
        offsets[i + 1] = sink->size;
    }
    return output_ok(sink->output, err);
}

bool xnet_write_rows(struct writer *writer, const struct part *part, struct section *written,
                     struct error *err)
{
    bool has_rows = part->attribute || part->kind == SECTION_EDGES;
    uint64_t slots = has_rows ? writer->graph->scopes[part->scope].slots : 0;
    struct row_writer rows = {.writer = writer, .part = part};
    rows.donors[0] = donor_of(writer, part, &writer->basis, part->basis);
    rows.donors[1] = donor_of(writer, part, &writer->origin, part->origin);
    bool ok = xnet_section_begin_rows(written, slots, writer->sink.size, err);
    size_t blocks = blocks_for(slots);
    for (size_t first = 0; ok && first < blocks; first += BATCH_BLOCKS) {
        size_t end = blocks - first > BATCH_BLOCKS ? first + BATCH_BLOCKS : blocks;
        ok = write_batch(&rows, first, end, written->offsets, err);
    }
    for (size_t i = 0; i < BATCH_BLOCKS; i++)
        buffer_free(&rows.rendered[i]);
    return ok;
}
