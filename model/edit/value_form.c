/* Files that hold one value: an attribute of one element or of the graph, and graph/directed. */
#include "model/base/encoding.h"
#include "model/base/lines.h"
#include "model/edit/attribute.h"
#include "model/edit/forms.h"
#include "model/edit/ids.h"
#include "model/graph/codes.h"
#include "model/graph/rows.h"

#include <errno.h>

static bool ends_all_lines_with_crlf(struct span text)
{
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] == '\n' && (i == 0 || text.data[i - 1] != '\r'))
            return false;
    }
    return text_has(text, '\n');
}

static bool fold_crlf(struct span *text, struct buffer *storage, struct error *err)
{
    struct buffer folded = {0};
    for (size_t i = 0; i < text->size; i++) {
        if (text->data[i] != '\r' || i + 1 == text->size || text->data[i + 1] != '\n')
            buffer_add_char(&folded, text->data[i]);
    }
    buffer_free(storage);
    *storage = folded;
    *text = buffer_span(storage);
    return buffer_ok(storage, err);
}

/* A raw string may hold carriage returns, so they end lines only if the old text had none. */
static bool decode(struct span raw, bool had_returns, struct buffer *storage, struct entry *entry,
                   struct error *err)
{
    entry->line = 1;
    if (raw.size > 0 && !encoding_decode(raw, encoding_detect(raw), storage, &entry->text, err))
        return false;
    if (entry->text.size == 0)
        return refuse_emptying(err, "write a value, an empty line for an empty string, or \\N");
    return had_returns || !ends_all_lines_with_crlf(entry->text) ||
           fold_crlf(&entry->text, storage, err);
}

static bool read_only_entry(const void *context, size_t index, struct entries *out,
                            struct error *err)
{
    (void)index;
    (void)err;
    out->rows[0] = *(const struct entry *)context;
    return true;
}

static bool create_graph_attribute(struct graph *work, const struct edit_request *request,
                                   struct error *err)
{
    struct buffer storage = {0};
    struct entry entry = {0};
    struct entry_source source = {.read = read_only_entry, .context = &entry, .style = STYLE_FILE};
    bool ok = decode(request->raw, false, &storage, &entry, err) &&
              attribute_fill(work, request->target, source, request->rules, err);
    buffer_free(&storage);
    return ok;
}

static struct block *parse_row(struct entry_reader *reader, const struct entry *entry,
                               const struct block *old, uint32_t row, struct error *err)
{
    struct block_builder builder = {.type = old->type};
    bool ok = entry_read(reader, entry, old, row, &builder, err);
    struct block *value = ok ? block_builder_finish(&builder, err) : NULL;
    block_builder_free(&builder);
    return value;
}

static bool set_value(struct column **place, const struct edit_request *request,
                      const struct entry *entry, const struct block *old, struct error *err)
{
    const struct edit_target *target = request->target;
    const struct entry_reader unused =
        entry_reader_for(target->name, *place, STYLE_FILE, request->rules);
    struct entry_reader reader = unused;
    struct block *value = parse_row(&reader, entry, old, row_of(target->slot), err);
    if (value && reader.parser.extended) {
        /* Only a new label is worth reading the whole column for the codes in use. */
        release(value);
        entry_reader_free(&reader);
        reader = unused;
        value = codes_first_unused(*place, &reader.parser.first_new_code, err)
                    ? parse_row(&reader, entry, old, row_of(target->slot), err)
                    : NULL;
    }
    struct row_patch patch = {.old.column = *place};
    bool ok = value && row_patch_set(&patch, target->slot, value, 0, err);
    ok = row_patch_finish(&patch, ok, place, err) &&
         (!reader.parser.extended || codes_relabel(place, reader.parser.extended, err));
    release(value);
    entry_reader_free(&reader);
    return ok;
}

static bool change_value(struct column **place, const struct edit_request *request,
                         struct error *err)
{
    uint64_t slot = request->target->slot;
    struct block *old = column_block(*place, (size_t)(slot / BLOCK_ROWS), err);
    if (!old)
        return false;
    /* Compared before decoding, because a raw string may look like another encoding. */
    struct buffer shown = {0};
    value_print(&shown, old, row_of(slot), (*place)->dictionary, STYLE_FILE);
    bool ok = buffer_ok(&shown, err);
    bool same = span_equal(buffer_span(&shown), request->raw);
    bool had_returns = text_has(buffer_span(&shown), '\r');
    buffer_free(&shown);
    if (ok && !same) {
        struct buffer storage = {0};
        struct entry entry = {0};
        bool as_is = (*place)->bytes && request->raw.size > 0;
        if (as_is)
            entry = (struct entry){.text = request->raw, .line = 1};
        ok = (as_is || decode(request->raw, had_returns, &storage, &entry, err)) &&
             set_value(place, request, &entry, old, err);
        buffer_free(&storage);
    }
    release(old);
    return ok;
}

bool apply_value(struct graph *work, const struct edit_request *request, struct error *err)
{
    const struct edit_target *target = request->target;
    if (!id_require(work, target->scope, target->slot, err))
        return false;
    struct column *column = retain(graph_attribute(work, target->scope, target->name));
    if (!column && target->scope == SCOPE_GRAPH)
        return create_graph_attribute(work, request, err);
    if (!column)
        return refuse_unknown_attribute(target->scope, target->name, err);
    bool ok = change_value(&column, request, err);
    return attribute_put(work, target->scope, target->name, column, ok, err);
}

bool apply_directed(struct graph *work, const struct edit_request *request, struct error *err)
{
    struct span word = text_trim(request->text);
    if (word.size == 0)
        return refuse_emptying(err, "write true or false");
    work->directed = text_is(word, "true") || text_is(word, "1");
    if (work->directed || text_is(word, "false") || text_is(word, "0"))
        return true;
    error_set(err, EINVAL, "%s is not a bool; write true or false", QUOTE(word.data, word.size));
    return refusal_at(err, 1);
}
