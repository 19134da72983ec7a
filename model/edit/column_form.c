/* attrs/NAME: a line for each element. */
#include "model/base/lines.h"
#include "model/edit/attribute.h"
#include "model/edit/forms.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

struct column_text {
    const struct column *present;
    struct lines *starts; /* where the lines of each block begin */
};

static bool read_lines(const void *context, size_t index, struct entries *out, struct error *err)
{
    const struct column_text *text = context;
    struct block *present = column_block(text->present, index, err);
    if (!present)
        return false;
    struct lines lines = text->starts[index];
    for (uint32_t row = 0; row < present->rows; row++) {
        if (present->data[row] && lines_next(&lines, &out->rows[row].text))
            out->rows[row].line = (uint32_t)lines.number;
    }
    release(present);
    return true;
}

static bool find_starts(struct column_text *text, struct lines *lines, struct error *err)
{
    for (size_t index = 0; index < blocks_for(text->present->slots); index++) {
        struct block *present = column_block(text->present, index, err);
        if (!present)
            return false;
        uint32_t count = 0;
        for (uint32_t row = 0; row < present->rows; row++)
            count += present->data[row] != 0;
        release(present);
        text->starts[index] = *lines;
        lines_skip(lines, count);
    }
    return true;
}

bool refuse_surplus_line(const struct graph *graph, enum scope scope, struct error *err)
{
    return error_set(err, EINVAL,
                     "more lines than the %" PRIu64 " %s; write one line for each, and no header",
                     graph->scopes[scope].count, scope_name(scope));
}

/* `lines` stands after the last element's line. */
static bool check_line_count(const struct graph *graph, enum scope scope, struct lines lines,
                             struct error *err)
{
    uint64_t count = graph->scopes[scope].count;
    if (lines.number < count) {
        error_set(err, EINVAL, "%" PRIu64 " line%s for %" PRIu64 " %s; write one line for each%s",
                  lines.number, lines.number == 1 ? "" : "s", count, scope_name(scope),
                  lines.number == 0 ? ", or drop the attribute with rm" : "");
        return refusal_incomplete(err);
    }
    struct span surplus;
    if (!lines_next_filled(&lines, &surplus))
        return true;
    refuse_surplus_line(graph, scope, err);
    return refusal_at(err, lines.number);
}

bool apply_column(struct graph *work, const struct edit_request *request, struct error *err)
{
    enum scope scope = request->target->scope;
    const struct elements *elements = &work->scopes[scope];
    struct column_text text = {elements->present,
                               calloc(blocks_for(elements->slots) + 1, sizeof *text.starts)};
    if (!text.starts)
        return error_memory(err);
    struct lines lines = {.rest = request->text};
    char path[sizeof "nodes/attrs/" + SPELLING_MAX];
    (void)snprintf(path, sizeof path, "%s/attrs/%s", scope_name(scope),
                   name_spell(request->target->name).text);
    struct text_origin origin = {.name = path, .notices = request->target->notices};
    struct entry_source source = {read_lines, &text, STYLE_LINE, .origin = &origin};
    bool ok = find_starts(&text, &lines, err) && check_line_count(work, scope, lines, err) &&
              attribute_fill(work, request->target, source, request->rules, err);
    free(text.starts);
    return ok;
}
