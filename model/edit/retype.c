/* Changes a type by printing each value and parsing it again, just as writing that text would. */
#include "model/edit/retype.h"

#include "model/base/lines.h"
#include "model/edit/fill.h"
#include "model/edit/lossless.h"
#include "model/graph/defaults.h"
#include "model/values/id_print.h"

#include <errno.h>

struct retyping {
    const struct column *present;
    const struct column *from;
    struct type to;
};

static bool check_unweighted(struct cell cell, struct error *err)
{
    for (size_t at = 0; at < cell.size; at += sizeof(struct member)) {
        struct member member;
        memcpy(&member, (const char *)cell.data + at, sizeof member);
        if (member.weight != 1)
            return error_set(err, EINVAL, "its weights would be lost; first set them to 1");
    }
    return true;
}

static bool check_digits_survive(struct span text, enum kind kind, struct error *err)
{
    for (struct span word = text_word(&text); word.size > 0; word = text_word(&text)) {
        if (!text_is_missing(word) && !lossless_kinds(word, KIND_BIT(kind)))
            return error_set(err, EINVAL, "%s is not exactly an %s; change that value first",
                             QUOTE(word.data, word.size), type_name((struct type){kind, 1}).text);
    }
    return true;
}

static bool print_row(const struct retyping *job, const struct block *block, uint32_t row,
                      struct buffer *out, struct error *err)
{
    enum kind from = job->from->type.kind;
    enum kind to = job->to.kind;
    size_t start = out->size;
    value_print_as(out, block, row, job->from->dictionary, to);
    if (kind_is_set(from) && to == KIND_MULTICATEGORY)
        return check_unweighted(block_cell(block, row), err);
    if (!buffer_ok(out, err))
        return false;
    struct span text = span_after(buffer_span(out), start);
    if (from == KIND_CATEGORY && kind_is_set(to) && text_is_missing(text))
        out->size = start;
    return !kind_is_number(to) || check_digits_survive(text, to, err);
}

/* An entry's line is its slot plus one. */
static bool read_printed(const void *context, size_t index, struct entries *out, struct error *err)
{
    const struct retyping *job = context;
    struct block *present = column_block(job->present, index, err);
    struct block *values = present ? column_block(job->from, index, err) : NULL;
    bool ok = values && (buffer_room(&out->storage, 1) || error_memory(err));
    for (uint32_t row = 0; ok && row < values->rows; row++) {
        if (!present->data[row])
            continue;
        struct entry *entry = &out->rows[row];
        size_t start = out->storage.size;
        entry->line = (uint32_t)(index * BLOCK_ROWS + row + 1);
        ok = print_row(job, values, row, &out->storage, err) || refusal_at(err, entry->line);
        entry->text.size = out->storage.size - start;
    }
    ok = ok && buffer_ok(&out->storage, err);
    const char *at = out->storage.data;
    for (uint32_t row = 0; ok && row < values->rows; row++) {
        out->rows[row].text.data = present->data[row] ? at : NULL;
        at += out->rows[row].text.size;
    }
    release(values);
    release(present);
    return ok;
}

struct column *retype_column(const struct elements *elements, const struct column *column,
                             const char *name, struct type type, const struct rules *rules,
                             struct error *err)
{
    struct column *result =
        column_filled(type, elements->slots, default_cell(name, type, rules), err);
    if (!result)
        return NULL;
    result->lineage = column->lineage;
    if (kind_has_labels(type.kind))
        column_set_dictionary(result, column->dictionary);
    struct retyping job = {elements->present, column, type};
    struct entry_source source = {.read = read_printed, .context = &job, .style = STYLE_LINE};
    if (fill_column(&result, name, &source, rules, err))
        return result;
    release(result);
    if (err->code == EINVAL && err->line > 0)
        error_prefix(err, "%s cannot become %s: at id %s, ", QUOTE(name, strlen(name)),
                     type_name(type).text, id_excerpt(elements, err->line - 1).text);
    return NULL;
}
