#include "model/edit/entry.h"

#include "model/base/lines.h"
#include "model/graph/defaults.h"
#include "model/table/numerals.h"

#include <errno.h>
#include <math.h>

struct entry_reader entry_reader_for(const char *name, const struct column *column,
                                     enum value_style style, const struct rules *rules)
{
    return (struct entry_reader){
        .parser = {.type = column->type,
                   .rules = column->bytes ? NULL : rules,
                   .dictionary = column->dictionary},
        .style = style,
        .fallback = default_cell(name, column->type, rules),
    };
}

void entry_reader_free(struct entry_reader *reader)
{
    value_parser_free(&reader->parser);
    buffer_free(&reader->shown);
}

static int float_class(const struct block *block, size_t index)
{
    const void *data = block->data;
    if (block->type.kind == KIND_F32)
        return fpclassify(((const float *)data)[index]);
    return block->type.kind == KIND_F64 ? fpclassify(((const double *)data)[index]) : FP_NORMAL;
}

/* Whether the value's text surely parses back to the same bits, so that it need not be printed. */
static bool is_ordinary_number(const struct block *block, uint32_t row)
{
    if (block->width == 0 || block->type.kind == KIND_CATEGORY)
        return false;
    size_t first = (size_t)row * block->type.dimension;
    for (size_t i = first; i < first + block->type.dimension; i++) {
        int class = float_class(block, i);
        if (class == FP_NAN || class == FP_SUBNORMAL || (block->missing && block->missing[i]))
            return false;
        if (block->type.kind == KIND_BOOL && (uint8_t)block->data[i] > 1)
            return false;
    }
    return true;
}

static bool is_default(const struct entry_reader *reader, const struct block *block, uint32_t row)
{
    size_t first = (size_t)row * block->type.dimension;
    for (size_t i = first; i < first + block->type.dimension; i++) {
        struct cell cell = block_cell(block, i);
        if (cell.missing != reader->fallback.missing ||
            !span_equal((struct span){cell.data, cell.size},
                        (struct span){reader->fallback.data, reader->fallback.size}))
            return false;
    }
    return true;
}

/*
 * Spreadsheets and pandas write nothing for whatever they take to be no value, so in a table a
 * blank leaves alone what was no value before. In a new row or column, a blank string is empty.
 */
static bool blank_keeps(const struct entry_reader *reader, const struct entry *entry,
                        const struct block *old, uint32_t row)
{
    size_t first = (size_t)row * old->type.dimension;
    bool in_table = reader->style == STYLE_CELL;
    if (old->width == 0 && !entry->absent)
        return in_table && !entry->fresh && entry->text.size == 0 && block_cell(old, first).missing;
    if (entry->fresh || (in_table && is_default(reader, old, row)))
        return true;
    return old->type.dimension == 1 && float_class(old, first) == FP_NAN;
}

static bool is_quoted_form(struct span text, struct span plain)
{
    if (text.size < plain.size + 2 || text.data[0] != '"')
        return false;
    size_t at = 1;
    for (size_t i = 0; i < plain.size; i++) {
        for (int copies = plain.data[i] == '"' ? 2 : 1; copies > 0; copies--) {
            if (at == text.size || text.data[at++] != plain.data[i])
                return false;
        }
    }
    return at + 1 == text.size && text.data[at] == '"';
}

/* A column has no quoting, but a spreadsheet that saved it adds some. */
static bool check_added_quotes(struct span text, struct span shown, bool *keeps, struct error *err)
{
    if (!is_quoted_form(text, shown))
        return true;
    *keeps = text_has(shown, '"');
    if (*keeps || (shown.size > 0 && !text_has(shown, ',') && !text_has(shown, ';')))
        return true;
    return error_set(err, EINVAL,
                     "%s is the old value in a spreadsheet's quotes, which a column does not use; "
                     "edit table.tsv instead, or write \\x22 for a real quote",
                     QUOTE(text.data, text.size));
}

static void add_remark(struct entry_reader *reader, enum remark remark, uint32_t line)
{
    if (reader->remark_lines[remark] == 0 || line < reader->remark_lines[remark])
        reader->remark_lines[remark] = line;
}

/* Miller takes an escape that it does not know for text, and escapes its backslash. */
static bool doubles_backslashes(struct span text, struct span shown)
{
    if (text.size <= shown.size || !text_has(shown, '\\'))
        return false;
    size_t matched = 0;
    for (size_t at = 0; at < text.size; at++) {
        if (matched < shown.size && text.data[at] == shown.data[matched])
            matched++;
        else if (at == 0 || text.data[at] != '\\' || text.data[at - 1] != '\\')
            return false;
    }
    return matched == shown.size;
}

static bool check_keeps(struct entry_reader *reader, const struct entry *entry,
                        const struct block *old, uint32_t row, bool *keeps, struct error *err)
{
    *keeps = text_blank(entry->text) && blank_keeps(reader, entry, old, row);
    if (*keeps && kind_is_number_or_bool(old->type.kind) && !reader->fallback.missing &&
        is_default(reader, old, row))
        add_remark(reader, REMARK_DEFAULT, entry->line);
    if (*keeps || entry->fresh || is_ordinary_number(old, row))
        return true;
    reader->shown.size = 0;
    value_print(&reader->shown, old, row, reader->parser.dictionary, reader->style);
    if (!buffer_ok(&reader->shown, err))
        return false;
    struct span shown = buffer_span(&reader->shown);
    *keeps = span_equal(entry->text, shown);
    if (doubles_backslashes(entry->text, shown))
        add_remark(reader, REMARK_DOUBLED, entry->line);
    return *keeps || reader->style != STYLE_LINE ||
           check_added_quotes(entry->text, shown, keeps, err);
}

/* Whether the text asks for a missing value in a way that value_parse would refuse. */
static bool is_gap(const struct entry_reader *reader, const struct entry *entry)
{
    enum kind kind = reader->parser.type.kind;
    if (!entry->text.data || reader->style == STYLE_FILE)
        return false;
    if (kind_is_number_or_bool(kind))
        return reader->new_attribute ? numerals_is_gap(text_trim(entry->text))
                                     : numerals_is_gap_word(text_trim(entry->text));
    return reader->new_attribute && kind != KIND_CATEGORY && !reader->fallback.missing &&
           (entry->absent || text_is_missing(entry->text));
}

/* Adds a missing value, or the nearest that the format can store. */
static bool read_gap(struct entry_reader *reader, const struct entry *entry,
                     const struct block *old, uint32_t row, struct block_builder *out,
                     struct error *err)
{
    static const float narrow_nan = NAN;
    static const double wide_nan = NAN;
    struct type type = old->type;
    /* R writes NA for a NaN too. */
    if (!entry->fresh && type.dimension == 1 && float_class(old, row) == FP_NAN) {
        block_builder_add_row(out, old, row);
        return true;
    }
    struct cell cell = reader->fallback;
    if (!cell.missing && (type.kind == KIND_F32 || type.kind == KIND_F64)) {
        cell.data = type.kind == KIND_F32 ? (const void *)&narrow_nan : &wide_nan;
        add_remark(reader, REMARK_NAN, entry->line);
    } else if (!cell.missing && !kind_is_number_or_bool(type.kind)) {
        add_remark(reader, REMARK_EMPTY, entry->line);
    } else if (!cell.missing && entry->fresh && !reader->new_attribute) {
        add_remark(reader, REMARK_DEFAULT, entry->line);
    } else if (!cell.missing) {
        return error_set(err, EINVAL,
                         "%s is no value, and this format cannot store a missing %s; write one, or "
                         "change the type in schema",
                         QUOTE(entry->text.data, entry->text.size), type_name(type).text);
    }
    for (uint32_t i = 0; i < type.dimension; i++)
        block_builder_add(out, cell);
    return true;
}

bool entry_read(struct entry_reader *reader, const struct entry *entry, const struct block *old,
                uint32_t row, struct block_builder *out, struct error *err)
{
    if (is_gap(reader, entry))
        return read_gap(reader, entry, old, row, out, err) || refusal_at(err, entry->line);
    bool keeps = !entry->text.data;
    if (!keeps && !check_keeps(reader, entry, old, row, &keeps, err))
        return refusal_at(err, entry->line);
    if (keeps) {
        block_builder_add_row(out, old, row);
        return true;
    }
    if (entry->absent) {
        error_set(err, EINVAL, "the row ends before this column; give it a cell for every header");
        return refusal_at(err, entry->line);
    }
    return value_parse(&reader->parser, entry->text, reader->style, out, err) ||
           refusal_at(err, entry->line);
}
