/* nodes/remove and edges/remove: the ids of the elements to remove, one on each line. */
#include "model/base/lines.h"
#include "model/edit/forms.h"
#include "model/edit/id_parser.h"
#include "model/edit/structure.h"

#include <stdlib.h>

/* Sets the flag of each slot that is named. An id may be named twice. */
static bool mark_named(const struct edit_request *request, char *named, struct error *err)
{
    struct id_parser ids = id_parser_for(request->graph, request->target->scope, NULL);
    struct lines lines = {.rest = request->text};
    bool ok = true;
    for (struct span line; ok && lines_next_filled(&lines, &line);) {
        uint64_t slot;
        ok = id_parser_require(&ids, line, &slot, err) || refusal_at(err, lines.number);
        if (ok)
            named[slot] = 1;
    }
    id_parser_free(&ids);
    return ok;
}

bool apply_remove(struct graph *work, const struct edit_request *request, struct error *err)
{
    enum scope scope = request->target->scope;
    uint64_t count = work->scopes[scope].slots;
    char *named = array_new(count, 1, err);
    struct buffer slots = {0};
    bool ok = named && mark_named(request, named, err);
    for (uint64_t slot = 0; ok && slot < count; slot++) {
        if (named[slot])
            slot_list_add(&slots, slot);
    }
    ok = ok && structure_remove(work, scope, &slots, err);
    buffer_free(&slots);
    free(named);
    return ok;
}
