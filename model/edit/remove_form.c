/* nodes/remove and edges/remove: the ids of the elements to remove, one on each line. */
#include "model/base/lines.h"
#include "model/edit/forms.h"
#include "model/edit/id_parser.h"
#include "model/edit/structure.h"

/* An id may be named twice. */
static bool list_named(const struct edit_request *request, struct buffer *slots, struct error *err)
{
    enum scope scope = request->target->scope;
    struct id_parser ids = id_parser_for(request->graph, scope, NULL);
    struct id_set named = {0};
    struct lines lines = {.rest = request->text};
    bool ok = true;
    for (struct span line; ok && lines_next_filled(&lines, &line);) {
        uint64_t slot;
        ok = id_parser_require(&ids, line, &slot, err) || refusal_at(err, lines.number);
        ok = ok && (id_set_has(&named, slot) ||
                    id_set_add(&named, &request->graph->scopes[scope], slot, err));
    }
    id_set_list(&named, slots);
    id_set_free(&named);
    id_parser_free(&ids);
    return ok;
}

bool apply_remove(struct graph *work, const struct edit_request *request, struct error *err)
{
    struct buffer slots = {0};
    bool ok = list_named(request, &slots, err) &&
              structure_remove(work, request->target->scope, &slots, err);
    buffer_free(&slots);
    return ok;
}
