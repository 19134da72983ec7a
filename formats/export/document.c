#include "formats/export/export.h"

#include "model/base/parallel.h"
#include "model/base/progress.h"
#include "model/values/id_reader.h"

#include <stdlib.h>

#define BATCH_BLOCKS 16

struct batch {
    const struct document *document;
    enum scope scope;
    element_printer *print;
    const char *separator;
    size_t first_block;
    struct buffer texts[BATCH_BLOCKS]; /* each element follows a separator */
};

/* What one task holds while it prints a block. */
struct walk {
    struct element element;
    struct id_reader ids[SCOPE_COUNT];
    struct block *present;
    struct block *ends;
};

bool document_begin(struct document *document, const struct graph *graph, struct output *output,
                    const struct naming *naming, struct error *err)
{
    *document = (struct document){.graph = graph, .output = output};
    bool ok = true;
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++)
        ok = fields_load(&document->fields[scope], graph, scope, naming, err);
    return ok;
}

static bool read_id(struct id_reader *reader, uint64_t slot, struct element_id *id,
                    struct error *err)
{
    struct cell cell;
    id->is_number = !reader->ids;
    if (id->is_number)
        id->text =
            (struct span){id->digits, (size_t)(number_print_u64(id->digits, slot) - id->digits)};
    else if (id_reader_get(reader, slot, &cell, err))
        id->text = cell.size > 0 ? id_span(cell) : span_of("");
    else
        return false;
    return true;
}

static bool read_ids(struct walk *walk, uint64_t slot, struct error *err)
{
    struct element *element = &walk->element;
    struct id_reader *own = &walk->ids[element->scope];
    if ((element->scope == SCOPE_NODES || own->ids) && !read_id(own, slot, &element->id, err))
        return false;
    if (element->scope != SCOPE_EDGES)
        return true;
    struct endpoints ends = endpoints_of_row(walk->ends, element->row);
    return read_id(&walk->ids[SCOPE_NODES], ends.source, &element->source, err) &&
           read_id(&walk->ids[SCOPE_NODES], ends.target, &element->target, err);
}

static bool walk_load(struct walk *walk, size_t index, struct error *err)
{
    struct element *element = &walk->element;
    const struct graph *graph = element->document->graph;
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        walk->ids[scope].ids = graph->scopes[scope].ids;
    element->blocks = calloc(element->fields->count + 1, sizeof(struct block *));
    if (!element->blocks)
        return error_memory(err);
    for (size_t i = 0; i < element->fields->count; i++) {
        if (!(element->blocks[i] = column_block_once(element->fields->list[i].column, index, err)))
            return false;
    }
    return (walk->present = column_block_once(graph->scopes[element->scope].present, index, err)) &&
           (element->scope != SCOPE_EDGES ||
            (walk->ends = column_block_once(graph->endpoints, index, err)));
}

static void walk_free(struct walk *walk)
{
    for (size_t i = 0; walk->element.blocks && i < walk->element.fields->count; i++)
        release(walk->element.blocks[i]);
    free(walk->element.blocks);
    buffer_free(&walk->element.scratch);
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        id_reader_free(&walk->ids[scope]);
    release(walk->present);
    release(walk->ends);
}

static bool print_block(void *context, size_t task, struct error *err)
{
    struct batch *batch = context;
    size_t index = batch->first_block + task;
    struct buffer text = batch->texts[task]; /* a copy, so that no cache line is shared */
    struct walk walk = {.element = {.document = batch->document,
                                    .scope = batch->scope,
                                    .fields = &batch->document->fields[batch->scope]}};
    bool ok = walk_load(&walk, index, err);
    text.size = 0;
    for (uint32_t row = 0; ok && row < walk.present->rows; row++) {
        walk.element.row = row;
        if (!walk.present->data[row] || !(ok = read_ids(&walk, index * BLOCK_ROWS + row, err)))
            continue;
        buffer_add_text(&text, batch->separator);
        batch->print(&text, &walk.element);
    }
    ok = ok && buffer_ok(&text, err) && buffer_ok(&walk.element.scratch, err);
    batch->texts[task] = text;
    walk_free(&walk);
    return ok;
}

static bool write_text(struct document *document, struct error *err)
{
    if (document->text.size > 0)
        output_write(document->output, document->text.data, document->text.size);
    document->text.size = 0;
    return buffer_ok(&document->text, err);
}

bool document_add(struct document *document, enum scope scope, element_printer *print,
                  const char *separator, struct error *err)
{
    struct batch batch = {document, scope, print, separator, .first_block = 0};
    size_t blocks = blocks_for(document->graph->scopes[scope].slots);
    size_t skipped = strlen(separator);
    bool ok = write_text(document, err);
    for (; ok && batch.first_block < blocks; batch.first_block += BATCH_BLOCKS) {
        size_t left = blocks - batch.first_block;
        size_t count = left < BATCH_BLOCKS ? left : BATCH_BLOCKS;
        ok = parallel_for(count, print_block, &batch, err);
        for (const struct buffer *text = batch.texts; ok && text < batch.texts + count; text++) {
            if (text->size == 0)
                continue;
            output_write(document->output, text->data + skipped, text->size - skipped);
            skipped = 0;
        }
        ok = ok && output_ok(document->output, err);
        progress_report(scope == SCOPE_EDGES ? "writing edges" : "writing nodes",
                        batch.first_block + count, blocks);
    }
    for (size_t i = 0; i < BATCH_BLOCKS; i++)
        buffer_free(&batch.texts[i]);
    return ok;
}

bool document_end(struct document *document, bool ok, struct error *err)
{
    ok = ok && write_text(document, err);
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        fields_free(&document->fields[scope]);
    buffer_free(&document->text);
    return ok;
}

struct value export_value(const struct element *element, size_t field)
{
    return (struct value){element->blocks[field], element->row,
                          element->fields->list[field].column->dictionary};
}
