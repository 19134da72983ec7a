/* Prints a block of an attribute's rows. A row whose value has not changed keeps its line. */
#include "formats/xnet/common/row_parser.h"
#include "formats/xnet/write/old_lines.h"
#include "formats/xnet/write/row_printer.h"

struct value_renderer {
    struct row_printer printer;
    const char *line_ending;
    struct block *present;
    struct block *values;
    struct block *old_values; /* NULL unless the origin has this block, in the same type */
    const struct dictionary *old_dictionary;
    bool compares_labels;
    struct old_lines old;
};

static bool same_label(const struct value_renderer *renderer, int32_t old_code, int32_t code)
{
    struct span old_label;
    struct span label;
    if (renderer->values->type.kind == KIND_CATEGORY &&
        (old_code == CATEGORY_MISSING || code == CATEGORY_MISSING))
        return old_code == code;
    return dictionary_label(renderer->old_dictionary, old_code, &old_label) &&
           dictionary_label(renderer->printer.dictionary, code, &label) &&
           span_equal(old_label, label);
}

/* A cell is a code, or members: each a code and then a weight. */
static bool same_labels(const struct value_renderer *renderer, uint32_t row)
{
    struct cell before = block_cell(renderer->old_values, row);
    struct cell after = block_cell(renderer->values, row);
    if (before.size != after.size)
        return false;
    for (size_t i = 0; i < after.size / sizeof(int32_t); i++) {
        int32_t old_word;
        int32_t word;
        memcpy(&old_word, (const char *)before.data + i * sizeof word, sizeof word);
        memcpy(&word, (const char *)after.data + i * sizeof word, sizeof word);
        if (i % 2 == 0 ? !same_label(renderer, old_word, word) : old_word != word)
            return false;
    }
    return true;
}

static bool is_unchanged(const struct value_renderer *renderer, uint32_t row)
{
    if (!renderer->old_values || row >= renderer->old_values->rows)
        return false;
    return renderer->compares_labels
               ? same_labels(renderer, row)
               : block_rows_equal(renderer->old_values, row, renderer->values, row);
}

static bool render_rows(struct value_renderer *renderer, struct buffer *out, struct error *err)
{
    struct span line_ending = span_of(renderer->line_ending);
    for (uint32_t row = 0; row < renderer->values->rows; row++) {
        struct span line = xnet_old_row(&renderer->old, out);
        if (!renderer->present->data[row])
            continue;
        if (is_unchanged(renderer, row)) {
            add_span(out, line);
            continue;
        }
        if (!xnet_print_row(&renderer->printer, out, renderer->values, row, err))
            return false;
        add_span(out, line_ending);
    }
    return true;
}

static bool load_old_values(struct value_renderer *renderer, const struct section *origin,
                            const struct column *column, size_t index, struct error *err)
{
    if (renderer->old.rest.size == 0 || !type_equal(origin->type, column->type))
        return true;
    renderer->old_dictionary = origin->dictionary;
    renderer->compares_labels = origin->dictionary != column->dictionary &&
                                xnet_spells_labels(renderer->printer.legacy, column->type.kind);
    renderer->old_values = column_block(origin->column, index, err);
    return renderer->old_values;
}

bool xnet_render_values(const struct writer *writer, const struct part *part, size_t index,
                        struct buffer *out, struct error *err)
{
    const struct column *column = part->attribute->column;
    struct value_renderer renderer = {
        .printer = {.legacy = writer->legacy,
                    .rules = writer->rules,
                    .dictionary = column->dictionary},
        .line_ending = writer->sink.line_ending,
        .present = column_block(writer->graph->scopes[part->scope].present, index, err),
    };
    renderer.values = renderer.present ? column_block(column, index, err) : NULL;
    bool ok = renderer.values && xnet_old_block_read(&renderer.old, writer, part, index, err) &&
              load_old_values(&renderer, part->origin, column, index, err) &&
              render_rows(&renderer, out, err);
    release(renderer.present);
    release(renderer.values);
    release(renderer.old_values);
    buffer_free(&renderer.old.bytes);
    buffer_free(&renderer.printer.scratch);
    return ok;
}
