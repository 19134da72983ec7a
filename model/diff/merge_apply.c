/* Carrying out a merge as ordinary edits, so that the format's rules and labels need no code here.
 */
#include "model/diff/cell.h"
#include "model/diff/merge_plan.h"
#include "model/edit/defaults.h"
#include "model/edit/draft.h"
#include "model/edit/edit.h"
#include "model/edit/ids.h"
#include "model/edit/structure.h"
#include "model/id_print.h"
#include "model/name.h"

#include <errno.h>
#include <stdlib.h>

struct applying {
    struct merge_plan *plan;
    const struct rules *rules;
    struct graph *graph; /* so far; private once the elements are settled */
    struct buffer text;
    struct error *err;
};

/* Takes over `edited`, which is NULL after a refusal. */
static bool advance(struct applying *work, struct graph *edited)
{
    if (!edited)
        return false;
    release(work->graph);
    work->graph = edited;
    return true;
}

static bool write_text(struct applying *work, enum form form, enum scope scope)
{
    struct edit_target target = {.form = form, .scope = scope};
    bool ok = buffer_ok(&work->text, work->err) &&
              advance(work, edit_text(work->graph, &target, buffer_span(&work->text), work->rules,
                                      work->err));
    work->text.size = 0;
    return ok;
}

/* Edits a graph with only this attribute, as copying all of them for each would be quadratic. */
static bool write_attribute(struct applying *work, enum scope scope, const char *name)
{
    struct edit_target target = {
        .form = scope == SCOPE_GRAPH ? FORM_VALUE : FORM_COLUMN, .scope = scope, .name = name};
    struct graph *narrow = graph_copy_structure(work->graph, work->err);
    struct graph *edited = NULL;
    bool ok =
        narrow && buffer_ok(&work->text, work->err) &&
        graph_set_attribute(narrow, scope, name, graph_attribute(work->graph, scope, name),
                            work->err) &&
        (edited = edit_text(narrow, &target, buffer_span(&work->text), work->rules, work->err)) &&
        graph_set_attribute(work->graph, scope, name, graph_attribute(edited, scope, name),
                            work->err);
    release(edited);
    release(narrow);
    work->text.size = 0;
    return ok;
}

static struct id_printer printer_for(const struct applying *work, const struct graph *graph,
                                     enum scope scope)
{
    return (struct id_printer){.reader.ids = graph->scopes[scope].ids,
                               .hyper_ends = graph->hyper_ends,
                               .place = ESCAPE_CELL_START,
                               .err = work->err};
}

/* A new element keeps its number where ours has not used it. String ids take slots in order. */
static bool place_additions(struct applying *work, enum scope scope)
{
    struct scope_plan *plan = &work->plan->scopes[scope];
    const struct elements *elements = &work->graph->scopes[scope];
    size_t count = slot_list_count(&plan->additions);
    uint64_t first_free = elements->slots;
    if (!elements->ids &&
        !structure_next_id(&work->plan->ours->scopes[scope], &first_free, work->err))
        return false;
    uint64_t next = first_free;
    if (!elements->ids && count > 0 && slot_list_at(&plan->additions, count - 1) >= next)
        next = slot_list_at(&plan->additions, count - 1) + 1;
    for (size_t i = 0; i < count; i++) {
        uint64_t slot = slot_list_at(&plan->additions, i);
        plan->placed[slot] = (uint32_t)(!elements->ids && slot >= first_free ? slot : next++);
    }
    return buffer_ok(&plan->additions, work->err);
}

static bool print_kept(struct applying *work, enum scope scope, struct id_printer *nodes)
{
    const struct elements *elements = &work->graph->scopes[scope];
    struct id_printer ids = printer_for(work, work->graph, scope);
    struct row_reader reader = {.column = work->graph->endpoints};
    char *present = rows_flatten(elements->present, 0, work->err);
    bool ok = present;
    for (uint64_t slot = 0; ok && slot < work->plan->ours->scopes[scope].slots; slot++) {
        struct value ends;
        if (!present[slot] || work->plan->scopes[scope].removed[slot])
            continue;
        id_print(&work->text, &ids, slot, scope == SCOPE_EDGES ? '\t' : '\n');
        if (scope == SCOPE_EDGES && (ok = value_at(&reader, slot, &ends, work->err))) {
            id_print_end(&work->text, nodes, endpoints_of_row(ends.block, ends.row).source, '\t');
            id_print_end(&work->text, nodes, endpoints_of_row(ends.block, ends.row).target, '\n');
        }
    }
    free(present);
    row_reader_free(&reader);
    return id_printer_finish(&ids) && ok;
}

static bool print_their_end(struct applying *work, struct id_printer *printer, uint64_t end,
                            char separator)
{
    const struct graph *theirs = work->plan->theirs;
    const uint32_t *placed = work->plan->scopes[SCOPE_NODES].placed;
    struct end_nodes nodes = end_nodes(theirs->hyper_ends, end);
    if (nodes.count == 0)
        id_print_end(&work->text, printer, NO_ENDPOINT, separator);
    for (size_t i = 0; i < nodes.count; i++) {
        uint64_t node = end_node(nodes, i);
        if (node >= theirs->scopes[SCOPE_NODES].slots || placed[node] == UNPAIRED)
            return error_set(work->err, EINVAL,
                             "a new edge of theirs ends at something that is "
                             "no node; add that edge by hand");
        id_print_member(&work->text, printer, placed[node],
                        (char)(i + 1 < nodes.count ? LIST_SEPARATOR : separator));
    }
    return true;
}

/* With string ids: theirs, or for an edge whose id ours has used, none, so that it gets a new one.
 */
static bool print_new_id(struct applying *work, enum scope scope, uint64_t slot,
                         struct id_printer *ours, struct id_printer *theirs)
{
    char separator = scope == SCOPE_EDGES ? '\t' : '\n';
    if (!ours->reader.ids) {
        id_print(&work->text, ours, work->plan->scopes[scope].placed[slot], separator);
        return true;
    }
    struct cell id;
    uint64_t taken = NO_ELEMENT;
    if (scope == SCOPE_EDGES && theirs->reader.ids &&
        (!id_reader_get(&theirs->reader, slot, &id, work->err) ||
         !id_reader_find(&ours->reader, id_span(id), &taken, work->err)))
        return false;
    if (taken == NO_ELEMENT)
        id_print(&work->text, theirs, slot, separator);
    else
        buffer_add_char(&work->text, separator);
    return true;
}

static bool print_added(struct applying *work, enum scope scope, struct id_printer *nodes)
{
    const struct buffer *additions = &work->plan->scopes[scope].additions;
    struct id_printer ours = printer_for(work, work->graph, scope);
    struct id_printer theirs = printer_for(work, work->plan->theirs, scope);
    struct row_reader reader = {.column = work->plan->theirs->endpoints};
    bool ok = true;
    for (size_t i = 0; ok && i < slot_list_count(additions); i++) {
        uint64_t slot = slot_list_at(additions, i);
        struct value ends;
        ok = print_new_id(work, scope, slot, &ours, &theirs);
        if (ok && scope == SCOPE_EDGES)
            ok =
                value_at(&reader, slot, &ends, work->err) &&
                print_their_end(work, nodes, endpoints_of_row(ends.block, ends.row).source, '\t') &&
                print_their_end(work, nodes, endpoints_of_row(ends.block, ends.row).target, '\n');
    }
    row_reader_free(&reader);
    ok = id_printer_finish(&ours) && ok;
    return id_printer_finish(&theirs) && ok;
}

static bool apply_elements(struct applying *work, enum scope scope)
{
    const struct scope_plan *plan = &work->plan->scopes[scope];
    if (!place_additions(work, scope))
        return false;
    if (!plan->removes && plan->additions.size == 0)
        return true;
    struct id_printer nodes = printer_for(work, work->graph, SCOPE_NODES);
    buffer_add_text(&work->text, scope == SCOPE_EDGES ? "id\tsource\ttarget\n" : "id\n");
    bool ok = print_kept(work, scope, &nodes) && print_added(work, scope, &nodes);
    return id_printer_finish(&nodes) && ok && write_text(work, FORM_TABLE, scope);
}

/* Gives the graph this attribute in its type, with only defaults in it. */
static bool start_attribute(struct applying *work, enum scope scope, const struct attribute *theirs)
{
    struct type type = theirs->column->type;
    struct column *column = NULL;
    bool ok = attribute_allowed(work->rules, scope, theirs->name, type, work->err) &&
              (column = column_filled(type, work->graph->scopes[scope].slots,
                                      default_cell(theirs->name, type, work->rules), work->err));
    if (ok)
        column_set_dictionary(column, theirs->column->dictionary);
    ok = ok && graph_set_attribute(work->graph, scope, theirs->name, column, work->err);
    release(column);
    return ok;
}

/* For each slot so far, the slot of theirs whose value it takes, or UNPAIRED. */
static uint32_t *sources_of(struct applying *work, enum scope scope,
                            const struct attribute_plan *attribute)
{
    const struct scope_plan *plan = &work->plan->scopes[scope];
    const struct elements *theirs = &work->plan->theirs->scopes[scope];
    uint64_t slots = work->graph->scopes[scope].slots;
    uint32_t *sources = malloc((slots + 1) * sizeof *sources);
    if (!sources) {
        error_memory(work->err);
        return NULL;
    }
    memset(sources, 0xff, slots * sizeof *sources);
    for (uint64_t slot = 0; attribute->takes_all && slot < theirs->slots; slot++)
        if (plan->placed[slot] < slots)
            sources[plan->placed[slot]] = (uint32_t)slot;
    const struct buffer *lists[] = {&attribute->takes, &plan->additions};
    for (size_t list = 0; list < 2; list++) {
        for (size_t i = 0; i < slot_list_count(lists[list]); i++) {
            uint64_t slot = slot_list_at(lists[list], i);
            if (plan->placed[slot] < slots)
                sources[plan->placed[slot]] = (uint32_t)slot;
        }
    }
    return sources;
}

static bool print_merged(struct applying *work, enum scope scope, const struct attribute *theirs,
                         const struct attribute_plan *plan)
{
    const struct elements *elements = &work->graph->scopes[scope];
    struct row_reader our = {.column = graph_attribute(work->graph, scope, theirs->name)};
    struct row_reader their = {.column = theirs->column};
    uint32_t *sources = sources_of(work, scope, plan);
    char *present = sources ? rows_flatten(elements->present, 0, work->err) : NULL;
    bool ok = present;
    for (uint64_t slot = 0; ok && slot < elements->slots; slot++) {
        struct value value;
        bool kept = sources[slot] == UNPAIRED;
        if (!present[slot] ||
            !(ok = value_at(kept ? &our : &their, kept ? slot : sources[slot], &value, work->err)))
            continue;
        bool raw = scope == SCOPE_GRAPH && !value_is_missing(value);
        value_print(&work->text, value.block, value.row, value.dictionary,
                    raw ? STYLE_FILE : STYLE_LINE);
        if (!raw)
            buffer_add_char(&work->text, '\n');
    }
    free(present);
    free(sources);
    row_reader_free(&our);
    row_reader_free(&their);
    return ok;
}

static bool apply_attribute(struct applying *work, enum scope scope, const struct attribute *theirs,
                            const struct attribute_plan *plan)
{
    if (!buffer_ok(&plan->takes, work->err) ||
        (plan->takes_all && !start_attribute(work, scope, theirs)))
        return false;
    bool changes =
        plan->takes_type || plan->takes.size > 0 || work->plan->scopes[scope].additions.size > 0;
    if (!changes || !graph_attribute(work->graph, scope, theirs->name))
        return true;
    return print_merged(work, scope, theirs, plan) &&
           (!plan->takes_type || plan->takes_all || start_attribute(work, scope, theirs)) &&
           write_attribute(work, scope, theirs->name);
}

static bool apply_attributes(struct applying *work, enum scope scope)
{
    const struct scope_plan *plan = &work->plan->scopes[scope];
    const struct elements *ours = &work->plan->ours->scopes[scope];
    const struct elements *theirs = &work->plan->theirs->scopes[scope];
    for (size_t i = ours->attribute_count; i-- > 0;)
        if (plan->dropped[i])
            graph_drop_attribute(work->graph, scope, ours->attributes[i].name);
    for (size_t i = 0; i < theirs->attribute_count; i++)
        if (!apply_attribute(work, scope, &theirs->attributes[i], &plan->attributes[i]))
            return error_prefix(work->err, "%s/attrs/%s: ", scope_name(scope),
                                name_spell(theirs->attributes[i].name).text);
    return true;
}

struct graph *merge_apply(struct merge_plan *plan, const struct rules *rules, struct error *err)
{
    struct applying work = {plan, rules, retain(plan->ours), {0}, err};
    buffer_add_text(&work.text, plan->directed ? "true\n" : "false\n");
    bool ok = write_text(&work, FORM_DIRECTED, SCOPE_GRAPH) && apply_elements(&work, SCOPE_NODES) &&
              apply_elements(&work, SCOPE_EDGES) && advance(&work, graph_copy(work.graph, err));
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++)
        ok = apply_attributes(&work, scope);
    buffer_free(&work.text);
    return rules_complete(rules, plan->ours, draft_conclude(work.graph, plan->ours, ok), err);
}
