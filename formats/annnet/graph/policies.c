#include "formats/annnet/graph/policies.h"

#include "formats/annnet/graph/attribute_names.h"
#include "formats/annnet/store/json_member.h"
#include "model/base/json_text.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

enum course {
    COURSE_KEPT,
    COURSE_FORWARD,
    COURSE_BACKWARD,
    COURSE_UNDIRECTED,
};

struct variable {
    enum scope scope;
    struct attribute opened; /* with no column if the store had none of this name */
};

struct policy {
    uint32_t edge;
    int32_t variable;
    double threshold;
    enum course above, below, tie;
};

/* Shared and immutable. */
struct policies {
    struct shared shared;
    struct column *edge_ids;  /* as they were opened: with another id it is another edge */
    struct dictionary *names; /* of the variables, each after the number of its scope */
    struct buffer variables;
    struct buffer list; /* by edge */
};

static const struct variable *variable_at(const struct policies *policies, size_t index)
{
    return (const struct variable *)(const void *)policies->variables.data + index;
}

static void destroy_policies(void *object)
{
    struct policies *policies = object;
    for (size_t i = 0; i < policies->variables.size / sizeof(struct variable); i++) {
        free(variable_at(policies, i)->opened.name);
        release(variable_at(policies, i)->opened.column);
    }
    buffer_free(&policies->variables);
    buffer_free(&policies->list);
    release(policies->names);
    release(policies->edge_ids);
    free(policies);
}

static bool says(struct span policy, const char *key, const char *word, bool by_default)
{
    struct span value = json_span_get(policy, key);
    return value.size == 0 ? by_default : json_span_string_is(value, span_of(word));
}

/* Its key in `names`; NULL if memory ran out. */
static const char *variable_key(struct span policy, struct buffer *key)
{
    struct buffer storage = {0};
    struct span name = json_span_string(json_span_get(policy, "var"), &storage);
    key->size = 0;
    buffer_add_char(key, '0' + (says(policy, "scope", "edge", true) ? SCOPE_EDGES : SCOPE_NODES));
    buffer_add(key, name.data, name.size);
    key->failed |= storage.failed;
    buffer_free(&storage);
    return buffer_text(key);
}

static bool add_variable(struct policies *policies, const struct graph *graph, const char *key,
                         int32_t *index, struct error *err)
{
    if (dictionary_code(policies->names, span_of(key), index))
        return true;
    enum scope scope = (enum scope)(key[0] - '0');
    const char *name = an_attribute_name(scope, key + 1);
    struct variable *variable = (void *)buffer_room(&policies->variables, sizeof *variable);
    if (!variable || !(variable->opened.name = strdup(name)))
        return error_memory(err);
    variable->scope = scope;
    variable->opened.column = retain(graph_attribute(graph, scope, name));
    policies->variables.size += sizeof *variable;
    *index = (int32_t)dictionary_count(policies->names);
    return dictionary_add(policies->names, *index, span_of(key), err);
}

/* One that annnet could not apply either is left out. */
static bool add_policy(struct policies *policies, const struct graph *graph, uint32_t edge,
                       struct span text, struct error *err)
{
    bool forward = says(text, "above", "s->t", true);
    struct policy policy = {edge, .above = forward ? COURSE_FORWARD : COURSE_BACKWARD,
                            .below = forward ? COURSE_BACKWARD : COURSE_FORWARD};
    policy.tie = says(text, "tie", "keep", true)          ? COURSE_KEPT
                 : says(text, "tie", "undirected", false) ? COURSE_UNDIRECTED
                 : says(text, "tie", "s->t", false)       ? policy.above
                                                          : policy.below;
    struct buffer storage = {0};
    bool usable = edge != NO_SLOT && json_span_is(json_span_get(text, "var"), '"') &&
                  json_span_real(json_span_string(json_span_get(text, "threshold"), &storage),
                                 &policy.threshold);
    bool ok = !usable || ((variable_key(text, &storage) || error_memory(err)) &&
                          add_variable(policies, graph, storage.data, &policy.variable, err));
    if (ok && usable)
        buffer_add(&policies->list, &policy, sizeof policy);
    buffer_free(&storage);
    return ok && buffer_ok(&policies->list, err);
}

static int by_edge(const void *a, const void *b)
{
    uint32_t left = ((const struct policy *)a)->edge;
    uint32_t right = ((const struct policy *)b)->edge;
    return (left > right) - (left < right);
}

static bool list_policies(struct policies *policies, struct store *store, const struct graph *graph,
                          struct error *err)
{
    struct buffer document = {0};
    struct buffer id = {0};
    bool ok = (policies->names = dictionary_new(err)) && an_store_index_edges(store, err) &&
              an_json_edit(&store->bundle, DIRECTION_POLICIES, &document, err);
    for (struct span rest = json_span_inside(buffer_span(&document)), key, text;
         ok && json_span_next(&rest, &key, &text);)
        ok = add_policy(policies, graph, an_slot_of(store, SCOPE_EDGES, json_span_string(key, &id)),
                        text, err);
    if (ok && policies->list.size > 0)
        qsort(policies->list.data, policies->list.size / sizeof(struct policy),
              sizeof(struct policy), by_edge);
    ok = ok && buffer_ok(&id, err);
    buffer_free(&id);
    buffer_free(&document);
    return ok;
}

bool an_policies_read(struct store *store, struct graph *graph, struct error *err)
{
    if (!an_bundle_find(&store->bundle, DIRECTION_POLICIES))
        return true;
    struct policies *policies = calloc(1, sizeof *policies);
    if (!policies)
        return error_memory(err);
    shared_init(&policies->shared, destroy_policies);
    policies->edge_ids = retain(graph->scopes[SCOPE_EDGES].ids);
    if (list_policies(policies, store, graph, err)) {
        graph->format_state = policies;
        return true;
    }
    release(policies);
    return err->code == EIO; /* the graph is readable without them, and `check` reports it */
}

/* The attribute that stands for a variable in some version of the graph, or NULL. */
static const struct attribute *attribute_for(const struct variable *variable,
                                             const struct graph *graph)
{
    const struct elements *elements = &graph->scopes[variable->scope];
    const struct attribute *found =
        variable->opened.column ? an_same_attribute(elements, &variable->opened) : NULL;
    if (!found)
        found = elements_attribute(elements, variable->opened.name);
    return found && !an_is_structural(variable->scope, found->name) ? found : NULL;
}

/* What a policy sees of an edge in one version of the graph. */
struct reading {
    const struct graph *graph;
    struct row_reader endpoints, coefficients, values;
    struct endpoints ends;
    double compared[2]; /* NaN where there is no number */
};

static bool read_number(struct row_reader *reader, uint64_t slot, double *number, struct error *err)
{
    struct cell cell;
    if (!an_read_cell(reader, slot, &cell, err))
        return false;
    *number = NAN;
    if (!cell.missing && reader->column->type.kind == KIND_BOOL)
        *number = *(const char *)cell.data != 0;
    else if (!cell.missing)
        an_cell_real(reader->column->type.kind, cell, number);
    return true;
}

static bool read_watched(struct reading *in, const struct policy *policy,
                         const struct variable *variable, struct error *err)
{
    const struct attribute *attribute = attribute_for(variable, in->graph);
    const struct column *column = attribute ? attribute->column : NULL;
    if (in->values.column != column) {
        row_reader_free(&in->values);
        in->values = (struct row_reader){.column = column};
    }
    const struct block *ends = row_reader_at(&in->endpoints, policy->edge, err);
    if (!ends)
        return false;
    in->ends = endpoints_of_row(ends, row_of(policy->edge));
    in->compared[1] = policy->threshold;
    if (variable->scope == SCOPE_EDGES)
        return read_number(&in->values, policy->edge, &in->compared[0], err);
    return read_number(&in->values, in->ends.source, &in->compared[0], err) &&
           read_number(&in->values, in->ends.target, &in->compared[1], err);
}

struct application {
    const struct policies *policies;
    struct reading before, after;
    struct row_reader opened_ids, ids, weights;
    struct row_patch patch;
};

static enum course course_of(const struct application *work, const struct policy *policy)
{
    const double *old = work->before.compared;
    const double *now = work->after.compared;
    struct endpoints ends = work->after.ends;
    if (isnan(now[0]) || isnan(now[1]) || (old[0] == now[0] && old[1] == now[1]) ||
        ends.source >= FIRST_HYPER_END || ends.target >= FIRST_HYPER_END)
        return COURSE_KEPT;
    return now[0] == now[1] ? policy->tie : now[0] > now[1] ? policy->above : policy->below;
}

static bool same_cells(struct row_reader *one, struct row_reader *other, uint64_t slot, bool *same,
                       struct error *err)
{
    struct cell cells[2];
    if (!an_read_cell(one, slot, &cells[0], err) || !an_read_cell(other, slot, &cells[1], err))
        return false;
    *same = *same && cells[0].missing == cells[1].missing &&
            span_equal(an_cell_span(cells[0]), an_cell_span(cells[1]));
    return true;
}

static bool set_course(struct application *work, uint32_t edge, enum course course,
                       struct error *err)
{
    double weight = 1;
    struct cell cell;
    if (!an_read_cell(&work->weights, edge, &cell, err))
        return false;
    if (!cell.missing)
        an_cell_real(work->weights.column->type.kind, cell, &weight);
    double source = course == COURSE_BACKWARD ? -weight : weight;
    bool alike = course == COURSE_UNDIRECTED || work->after.ends.source == work->after.ends.target;
    struct buffer text = {0};
    buffer_add_char(&text, '[');
    json_text_add_f64(&text, source);
    buffer_add_char(&text, ',');
    json_text_add_f64(&text, alike ? source : -source);
    buffer_add_char(&text, ']');
    bool ok =
        buffer_ok(&text, err) &&
        an_patch_cell(&work->patch, edge, (struct cell){text.data, text.size, weight == 0}, err);
    buffer_free(&text);
    return ok;
}

static bool apply_policy(struct application *work, const struct policy *policy, struct error *err)
{
    const struct variable *variable = variable_at(work->policies, (size_t)policy->variable);
    const struct graph *graph = work->after.graph;
    /* annnet finds no attributes for the ends of an edge in a graph with layers. */
    if (variable->scope == SCOPE_NODES && graph_attribute(graph, SCOPE_NODES, LAYERS_COLUMN))
        return true;
    if (!read_watched(&work->before, policy, variable, err) ||
        !read_watched(&work->after, policy, variable, err))
        return false;
    enum course course = course_of(work, policy);
    /* If this edit set the coefficients itself, they win over the policy. */
    bool applies = course != COURSE_KEPT;
    return !applies || (same_cells(&work->opened_ids, &work->ids, policy->edge, &applies, err) &&
                        same_cells(&work->before.coefficients, &work->after.coefficients,
                                   policy->edge, &applies, err) &&
                        (!applies || set_course(work, policy->edge, course, err)));
}

static struct reading reading_of(const struct graph *graph)
{
    return (struct reading){
        .graph = graph,
        .endpoints.column = graph->endpoints,
        .coefficients.column = graph_attribute(graph, SCOPE_EDGES, COEFFICIENTS_COLUMN),
    };
}

bool an_policies_apply(const struct graph *before, struct graph *completed, struct error *err)
{
    const struct policies *policies = completed->format_state;
    if (!policies || policies != before->format_state)
        return true;
    const struct elements *edges = &completed->scopes[SCOPE_EDGES];
    struct application work = {policies,
                               reading_of(before),
                               reading_of(completed),
                               .opened_ids.column = policies->edge_ids,
                               .ids.column = edges->ids,
                               .weights.column =
                                   graph_attribute(completed, SCOPE_EDGES, WEIGHT_COLUMN)};
    struct column *old = work.after.coefficients.column
                             ? retain(work.after.coefficients.column)
                             : column_filled(JSON_TYPE, edges->slots, NO_CELL, err);
    struct column *now = retain(old);
    work.patch.old.column = old;
    bool ok = old;
    const struct policy *list = (const void *)policies->list.data;
    for (size_t i = 0; ok && i < policies->list.size / sizeof *list; i++)
        if (i == 0 || list[i].edge != list[i - 1].edge)
            ok = apply_policy(&work, &list[i], err);
    struct row_reader *readers[] = {&work.before.endpoints,
                                    &work.before.coefficients,
                                    &work.before.values,
                                    &work.after.endpoints,
                                    &work.after.coefficients,
                                    &work.after.values,
                                    &work.opened_ids,
                                    &work.ids,
                                    &work.weights};
    for (size_t i = 0; i < COUNT_OF(readers); i++)
        row_reader_free(readers[i]);
    ok = row_patch_finish(&work.patch, ok, &now, err) &&
         (now == old || graph_set_attribute(completed, SCOPE_EDGES, COEFFICIENTS_COLUMN, now, err));
    release(now);
    release(old);
    return ok;
}

bool an_policy_add_renamed(struct buffer *out, struct span policy, const struct graph *graph,
                           struct buffer *scratch)
{
    const struct policies *policies = graph->format_state;
    struct span name = json_span_get(policy, "var");
    int32_t index;
    const struct attribute *now = NULL;
    if (policies && json_span_is(name, '"') && variable_key(policy, scratch) &&
        dictionary_code(policies->names, span_of(scratch->data), &index))
        now = attribute_for(variable_at(policies, (size_t)index), graph);
    if (!now || strcmp(an_field_name(now->name), scratch->data + 1) == 0) {
        buffer_add(out, policy.data, policy.size);
        return false;
    }
    size_t lead = (size_t)(name.data - policy.data);
    buffer_add(out, policy.data, lead);
    json_text_quote_ascii(out, span_of(an_field_name(now->name)));
    buffer_add(out, name.data + name.size, policy.size - lead - name.size);
    return true;
}
