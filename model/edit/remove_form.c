/* `remove`, which takes ids, one on each line, and `remove-where`, which takes one query. */
#include "model/base/lines.h"
#include "model/edit/forms.h"
#include "model/edit/id_parser.h"
#include "model/edit/structure.h"
#include "model/graph/slot_set.h"
#include "model/query/query.h"

#include <errno.h>

/* An id may be named twice. */
static bool collect_named(const struct edit_request *request, const struct slot_set *named,
                          struct error *err)
{
    struct id_parser ids = id_parser_for(request->graph, request->target->scope, NULL);
    struct lines lines = {.rest = request->text};
    bool ok = id_parser_skip_plain(&ids, &lines, named, err);
    for (struct span line; ok && lines_next_filled(&lines, &line);) {
        uint64_t slot;
        ok = id_parser_require(&ids, line, &slot, err) || refusal_at(err, lines.number);
        if (ok)
            slot_set_add_alone(named, slot);
    }
    id_parser_free(&ids);
    return ok;
}

/* Takes over `chosen`, which is NULL after a failure. */
static bool remove_chosen(struct graph *work, enum scope scope, struct column *chosen,
                          struct error *err)
{
    bool ok = chosen && structure_remove_chosen(work, scope, chosen, err);
    release(chosen);
    return ok;
}

bool apply_remove(struct graph *work, const struct edit_request *request, struct error *err)
{
    enum scope scope = request->target->scope;
    const struct elements *elements = &work->scopes[scope];
    struct slot_set named;
    bool ok = slot_set_init(&named, elements->slots, err) && collect_named(request, &named, err) &&
              remove_chosen(work, scope, slot_set_choose(&named, elements->present, err), err);
    slot_set_free(&named);
    return ok;
}

bool refuse_second_query(struct error *err)
{
    return error_set(err, EINVAL,
                     "this file takes one query; join two with AND or OR, on one line");
}

bool apply_remove_where(struct graph *work, const struct edit_request *request, struct error *err)
{
    enum scope scope = request->target->scope;
    struct lines lines = {.rest = request->text};
    struct span query;
    if (!lines_next_filled(&lines, &query))
        return true;
    uint64_t number = lines.number;
    if (lines_next_filled(&lines, &(struct span){0}))
        return refuse_second_query(err) || refusal_at(err, lines.number);
    return remove_chosen(work, scope, query_select(request->graph, scope, query, err), err) ||
           (err->code == EINVAL && refusal_at(err, number));
}
