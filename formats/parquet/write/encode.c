#include "formats/parquet/write/encode.h"

#include "formats/parquet/read/cursor.h"
#include "formats/parquet/write/shred.h"

#include <errno.h>
#include <stdlib.h>

struct encoding {
    const struct pq_target *target;
    struct pq_leaf_writer *writers;
    struct pq_compressor *compressor; /* NULL for a trial */
    struct pq_json_parser parser;
    bool fit, ok;
    struct error *err;
    struct excerpt misfit;
};

bool pq_walk_values(const struct pq_target *target, uint64_t first, uint64_t end, pq_visitor *visit,
                    void *context, struct error *err)
{
    const struct column *values = target->output->values;
    size_t count = target->shuffled ? blocks_for(values->slots) + 1 : 1;
    struct block **blocks = calloc(count, sizeof *blocks);
    if (!blocks)
        return error_memory(err);
    bool ok = true;
    size_t last = 0;
    for (uint64_t row = first; row < end; row++) {
        uint64_t slot = pq_source_row(target->output, row);
        const struct block *block = NULL;
        if (slot < values->slots) {
            size_t index = slot / BLOCK_ROWS;
            struct block **kept = &blocks[target->shuffled ? index : 0];
            if (!*kept || (!target->shuffled && index != last)) {
                release(*kept);
                *kept = column_block_once(values, index, err);
            }
            last = index;
            block = *kept;
            ok = block;
        }
        if (!ok || !visit(context, block, slot % BLOCK_ROWS))
            break;
    }
    for (size_t i = 0; i < count; i++)
        release(blocks[i]);
    free(blocks);
    return ok;
}

static bool end_pages(struct encoding *encoding, bool all)
{
    for (size_t i = 0; encoding->ok && i < pq_target_field(encoding->target)->leaves; i++) {
        if (all || pq_leaf_page_is_full(&encoding->writers[i]))
            encoding->ok =
                pq_leaf_end_page(&encoding->writers[i], encoding->compressor, encoding->err);
    }
    return encoding->ok;
}

static bool encode_value(void *context, const struct block *block, uint32_t row)
{
    struct encoding *encoding = context;
    const struct pq_node *field = pq_target_field(encoding->target);
    const struct dictionary *labels = encoding->target->output->values->dictionary;
    encoding->fit = block
                        ? pq_shred(field, encoding->writers, block, row, labels, &encoding->parser)
                        : pq_shred_null(field, encoding->writers);
    if (!encoding->fit && block) {
        struct cell cell = block_cell(block, row);
        bool text = block->type.kind == KIND_STRING || block->type.kind == KIND_JSON;
        if (text && !cell.missing)
            encoding->misfit = excerpt_of(cell.data, cell.size);
    }
    return encoding->fit && end_pages(encoding, false);
}

static void add_levels(struct buffer *levels, unsigned level, size_t count)
{
    char *room = buffer_room(levels, count);
    if (room) {
        memset(room, (int)level, count);
        levels->size += count;
    }
}

/* Rows of a block that has no missing cell. */
static bool encode_verbatim(struct encoding *encoding, const struct block *block, uint32_t first,
                            uint32_t end)
{
    struct pq_leaf_writer *writer = encoding->writers;
    size_t dimension = block->type.dimension;
    for (uint32_t row = first, rows; row < end && encoding->ok; row += rows) {
        size_t room = (PQ_PAGE_ENTRIES - writer->definitions.size + dimension - 1) / dimension;
        rows = end - row < room ? end - row : (uint32_t)room;
        size_t cells = rows * dimension;
        add_levels(&writer->definitions, writer->leaf->definition, cells);
        if (dimension > 1)
            add_levels(&writer->repetitions, 1, cells);
        for (size_t i = 0; dimension > 1 && !writer->repetitions.failed && i < rows; i++)
            writer->repetitions.data[writer->repetitions.size - cells + i * dimension] = 0;
        buffer_add(&writer->values, block->data + row * dimension * block->width,
                   cells * block->width);
        end_pages(encoding, false);
    }
    return encoding->ok;
}

static bool encode_blocks(struct encoding *encoding, uint64_t first, uint64_t end)
{
    const struct column *values = encoding->target->output->values;
    for (bool more = true; more && first < end;) {
        struct block *block = column_block_once(values, first / BLOCK_ROWS, encoding->err);
        if (!block)
            return false;
        uint32_t row = first % BLOCK_ROWS;
        uint32_t last =
            end - first < block->rows - row ? row + (uint32_t)(end - first) : block->rows;
        first += last - row;
        if (!block->missing)
            more = encode_verbatim(encoding, block, row, last);
        for (; block->missing && more && row < last; row++)
            more = encode_value(encoding, block, row);
        release(block);
    }
    return true;
}

static bool encode_values(struct encoding *encoding, uint64_t first, uint64_t end)
{
    const struct pq_target *target = encoding->target;
    bool ok = target->verbatim && !target->output->rows && end <= target->output->values->slots
                  ? encode_blocks(encoding, first, end)
                  : pq_walk_values(target, first, end, encode_value, encoding, encoding->err);
    ok = ok && end_pages(encoding, true);
    pq_json_parser_free(&encoding->parser);
    return encoding->parser.out_of_memory ? error_memory(encoding->err) : ok;
}

bool pq_values_fit(struct pq_target *target, uint64_t rows, bool *fit, struct error *err)
{
    const struct pq_node *field = pq_target_field(target);
    struct encoding trial = {target, pq_leaf_writers_new(field, err), .fit = true, .ok = true,
                             .err = err};
    bool ok = trial.writers && encode_values(&trial, 0, rows);
    pq_leaf_writers_free(trial.writers, field->leaves);
    *fit = trial.fit;
    if (!trial.fit)
        target->misfit = trial.misfit;
    return ok;
}

/* `stored` is the leaf as it was: a field that has become optional is one level deeper. */
static bool carry_row(struct pq_cursor *cursor, const struct pq_node *stored,
                      struct pq_leaf_writer *writer, struct error *err)
{
    unsigned deeper = writer->leaf->definition - stored->definition;
    do {
        unsigned repetition = pq_cursor_repetition(cursor);
        unsigned definition = pq_cursor_definition(cursor);
        if (definition == stored->definition)
            pq_leaf_add(writer, repetition, pq_cursor_value(cursor));
        else
            pq_leaf_add_null(writer, repetition, definition + deeper);
        if (stored->depth > 0 && !pq_cursor_advance(cursor, err))
            return false;
    } while (pq_cursor_repetition(cursor) > 0);
    return true;
}

static bool carry_leaf(struct encoding *encoding, size_t index, uint64_t first, uint64_t end)
{
    const struct parquet_output *output = encoding->target->output;
    struct pq_table *table = pq_table_of(output->table);
    size_t leaf = table->columns[output->field].first_leaf + index;
    struct pq_leaf_writer *writer = &encoding->writers[index];
    struct error *err = encoding->err;
    struct pq_cursor cursor = {.cache =
                                   pq_page_cache_new(table, leaf, encoding->target->shuffled, err)};
    bool ok = cursor.cache;
    for (uint64_t row = first; ok && row < end; row++) {
        uint64_t from = pq_source_row(output, row);
        if (from < table->public.rows)
            ok = pq_cursor_seek(&cursor, from, err) &&
                 carry_row(&cursor, table->leaves[leaf].node, writer, err);
        else
            pq_leaf_add_null(writer, 0, 0);
        if (ok && (row + 1 == end || pq_leaf_page_is_full(writer)))
            ok = pq_leaf_end_page(writer, encoding->compressor, err);
    }
    release(cursor.page);
    pq_page_cache_free(cursor.cache);
    return ok || pq_blame(table, output->field, err);
}

static bool encode_rows(struct encoding *encoding, uint64_t first, uint64_t end)
{
    if (encoding->target->output->values)
        return encode_values(encoding, first, end) &&
               (encoding->fit ||
                error_set(encoding->err, EIO, "a column changed while it was being written"));
    for (size_t i = 0; first < end && i < pq_target_field(encoding->target)->leaves; i++)
        if (!carry_leaf(encoding, i, first, end))
            return false;
    return true;
}

bool pq_encode_dry(const struct pq_target *target, uint64_t rows, struct pq_leaf_writer *writers,
                   struct error *err)
{
    return encode_rows(&(struct encoding){target, writers, .fit = true, .ok = true, .err = err}, 0,
                       rows);
}

bool pq_encode(const struct pq_target *target, uint64_t first, uint64_t end,
               struct pq_leaf_writer *writers, struct error *err)
{
    for (size_t i = 0; target->labels && i < pq_target_field(target)->leaves; i++)
        writers[i].labels = target->labels[i];
    struct pq_compressor compressor = {.codec = target->codec};
    struct encoding encoding = {target, writers, &compressor, .fit = true, .ok = true, .err = err};
    bool ok = encode_rows(&encoding, first, end);
    pq_compressor_free(&compressor);
    return ok;
}
