#include "formats/xnet/write/plan.h"

#include "formats/xnet/common/legacy_name.h"
#include "formats/xnet/write/match_sections.h"
#include "model/convert/convert.h"
#include "model/graph/rows.h"

#include <stdlib.h>

struct planner {
    const struct xnet *origin;
    const struct xnet *basis;
    const struct xnet *from;
    const struct graph *graph;
    bool legacy;
    struct part *kept;                /* for each section of the origin */
    struct buffer fresh[SCOPE_COUNT]; /* parts for attributes that have no place there */
    const struct attribute *implied[SCOPE_COUNT]; /* the legacy names and weights */
    struct plan *plan;
};

/* Whether the attribute would read back the same from the name block or the edge list. */
static bool fits_implied_place(const struct planner *planner, enum scope scope,
                               const struct attribute *attribute)
{
    struct type type = {scope == SCOPE_NODES ? KIND_STRING : KIND_F64, 1};
    if (!type_equal(attribute->column->type, type) ||
        (scope == SCOPE_NODES && planner->graph->scopes[scope].count == 0))
        return false;
    struct implied_name name = xnet_implied_name(planner->graph, scope, attribute->name);
    return strcmp(name.text, attribute->name) == 0;
}

static bool find_nonempty_name(const struct graph *graph, const struct column *column, bool *found,
                               struct error *err)
{
    struct row_reader present = {.column = graph->scopes[SCOPE_NODES].present};
    struct row_reader names = {.column = column};
    bool ok = true;
    *found = false;
    for (uint64_t slot = 0; ok && !*found && slot < column->slots; slot++) {
        ok = row_reader_at(&present, slot, err) && row_reader_at(&names, slot, err);
        *found = ok && present.block->data[row_of(slot)] &&
                 block_cell(names.block, row_of(slot)).size > 0;
    }
    row_reader_free(&present);
    row_reader_free(&names);
    return ok;
}

/*
 * Without an origin, an attribute goes where the source of the conversion had it. Otherwise a new
 * Label gets a #v block, since xnetwork would call a name block "name".
 */
static bool wants_implied_place(const struct planner *planner, enum scope scope, const char *name)
{
    if (scope == SCOPE_GRAPH)
        return false;
    const struct section *held =
        xnet_find_section(planner->from, scope == SCOPE_NODES ? SECTION_VERTICES : SECTION_EDGES);
    if (held && held->name)
        return strcmp(held->name, name) == 0;
    return scope == SCOPE_EDGES && strcmp(name, "weight") == 0;
}

static bool choose_implied(struct planner *planner, enum scope scope,
                           const struct section *const *origins, struct error *err)
{
    const struct elements *elements = &planner->graph->scopes[scope];
    for (size_t i = 0; i < elements->attribute_count; i++) {
        const struct attribute *attribute = &elements->attributes[i];
        bool wanted = origins[i] ? origins[i]->kind != SECTION_ATTRIBUTE
                                 : wants_implied_place(planner, scope, attribute->name);
        bool fits = wanted && fits_implied_place(planner, scope, attribute);
        /* Blank lines are names only beside one that is not blank. */
        if (fits && origins[i] && origins[i]->blanks == BLANKS_ARE_ROWS &&
            !find_nonempty_name(planner->graph, attribute->column, &fits, err))
            return false;
        if (fits)
            planner->implied[scope] = attribute;
    }
    return true;
}

static const struct section *if_attribute(const struct section *section)
{
    return section && section->kind == SECTION_ATTRIBUTE ? section : NULL;
}

/* In the order they were made, so that a rename does not move them. */
static int by_age(const void *left, const void *right)
{
    const struct attribute *a = ((const struct part *)left)->attribute;
    const struct attribute *b = ((const struct part *)right)->attribute;
    if (a->column->lineage != b->column->lineage)
        return a->column->lineage < b->column->lineage ? -1 : 1;
    return strcmp(a->name, b->name);
}

static int as_helios_does(const void *left, const void *right)
{
    const char *a = ((const struct part *)left)->attribute->name;
    const char *b = ((const struct part *)right)->attribute->name;
    int order = (strcmp(a, ORIGINAL_IDS) == 0) - (strcmp(b, ORIGINAL_IDS) == 0);
    return order != 0 ? order : strcmp(a, b);
}

static bool place_attributes(struct planner *planner, enum scope scope, struct error *err)
{
    const struct elements *elements = &planner->graph->scopes[scope];
    struct buffer *fresh = &planner->fresh[scope];
    const struct section **origins = xnet_match(planner->origin, planner->graph, scope, err);
    const struct section **bases =
        origins ? xnet_match(planner->basis, planner->graph, scope, err) : NULL;
    bool ok = bases && (!planner->legacy || choose_implied(planner, scope, origins, err));
    for (size_t i = 0; ok && i < elements->attribute_count; i++) {
        struct part part = {.kind = SECTION_ATTRIBUTE,
                            .scope = scope,
                            .attribute = &elements->attributes[i],
                            .origin = if_attribute(origins[i]),
                            .basis = if_attribute(bases[i])};
        if (part.attribute == planner->implied[scope])
            continue;
        if (planner->origin && part.origin)
            planner->kept[part.origin - planner->origin->sections] = part;
        else
            buffer_add(fresh, &part, sizeof part);
    }
    free(origins);
    free(bases);
    if (fresh->size > 0)
        qsort(fresh->data, fresh->size / sizeof(struct part), sizeof(struct part),
              planner->origin ? by_age : as_helios_does);
    return ok && buffer_ok(fresh, err);
}

static void add_part(struct planner *planner, struct part part)
{
    planner->plan->parts[planner->plan->count++] = part;
}

static void add_structure(struct planner *planner, enum section_kind kind, enum scope scope)
{
    add_part(planner, (struct part){.kind = kind,
                                    .scope = scope,
                                    .attribute = planner->implied[scope],
                                    .origin = xnet_find_section(planner->origin, kind),
                                    .basis = xnet_find_section(planner->basis, kind)});
}

static void add_fresh(struct planner *planner, enum scope scope)
{
    const struct buffer *fresh = &planner->fresh[scope];
    for (size_t i = 0; i < fresh->size / sizeof(struct part); i++)
        add_part(planner, ((const struct part *)(const void *)fresh->data)[i]);
}

static void plan_new_file(struct planner *planner)
{
    if (!planner->legacy)
        add_structure(planner, SECTION_BANNER, SCOPE_GRAPH);
    add_structure(planner, SECTION_VERTICES, SCOPE_NODES);
    add_fresh(planner, SCOPE_GRAPH);
    add_structure(planner, SECTION_EDGES, SCOPE_EDGES);
    add_fresh(planner, SCOPE_NODES);
    add_fresh(planner, SCOPE_EDGES);
}

/* The section that new attributes of each scope follow. */
static void find_anchors(const struct xnet *origin, size_t anchors[SCOPE_COUNT])
{
    for (size_t i = 0; i < origin->section_count; i++) {
        const struct section *section = &origin->sections[i];
        if (section->kind == SECTION_VERTICES || section->scope == SCOPE_GRAPH)
            anchors[SCOPE_GRAPH] = i;
        if (section->kind == SECTION_EDGES || section->scope == SCOPE_NODES)
            anchors[SCOPE_NODES] = i;
        anchors[SCOPE_EDGES] = i;
    }
}

static bool lacks_needed_edges(const struct planner *planner)
{
    const struct elements *edges = &planner->graph->scopes[SCOPE_EDGES];
    return !xnet_find_section(planner->origin, SECTION_EDGES) &&
           (edges->count > 0 || edges->attribute_count > 0 || planner->graph->directed);
}

static void plan_from_origin(struct planner *planner)
{
    static const enum scope order[] = {SCOPE_GRAPH, SCOPE_NODES, SCOPE_EDGES};
    size_t anchors[SCOPE_COUNT] = {0};
    find_anchors(planner->origin, anchors);
    for (size_t i = 0; i < planner->origin->section_count; i++) {
        const struct section *section = &planner->origin->sections[i];
        if (section->kind != SECTION_ATTRIBUTE)
            add_structure(planner, section->kind, section->scope);
        else if (planner->kept[i].attribute)
            add_part(planner, planner->kept[i]);
        if (section->kind == SECTION_VERTICES && lacks_needed_edges(planner))
            add_structure(planner, SECTION_EDGES, SCOPE_EDGES);
        for (size_t s = 0; s < SCOPE_COUNT; s++) {
            if (anchors[order[s]] == i)
                add_fresh(planner, order[s]);
        }
        add_part(
            planner,
            (struct part){.gap = true, .origin = section, .gap_start = section_gap_start(section)});
    }
}

/* Helios refuses a comment right after the edge list, so one that would land there goes above. */
static void lift_comments(struct plan *plan, size_t edges)
{
    for (size_t i = edges + 1; i < plan->count && plan->parts[i].gap; i++) {
        struct part gap = plan->parts[i];
        if (gap.origin->kind == SECTION_EDGES || gap.origin->comment == gap.origin->end)
            continue;
        gap.gap_start = gap.origin->comment;
        plan->parts[i] = plan->parts[edges + 1];
        plan->parts[edges + 1] = plan->parts[edges];
        plan->parts[edges++] = gap;
    }
}

/* Helios takes blank lines right after a legacy #vertices for names. */
static void drop_blank_names(struct plan *plan, size_t vertices)
{
    for (size_t i = vertices + 1; i < plan->count && plan->parts[i].gap; i++) {
        struct part *gap = &plan->parts[i];
        if (gap->origin->name)
            gap->gap_start = gap->origin->comment;
    }
}

static void tidy_gaps(struct plan *plan, bool legacy)
{
    for (size_t i = 0; i < plan->count; i++) {
        const struct part *part = &plan->parts[i];
        if (part->kind == SECTION_VERTICES && legacy && !part->attribute)
            drop_blank_names(plan, i);
        if (part->kind == SECTION_EDGES) {
            lift_comments(plan, i);
            return;
        }
    }
}

bool xnet_plan(const struct xnet *origin, const struct xnet *basis, const struct xnet *from,
               const struct graph *graph, bool legacy, struct plan *plan, struct error *err)
{
    size_t sections = origin ? origin->section_count : 0;
    size_t capacity = 2 * sections + SECTION_ATTRIBUTE;
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        capacity += graph->scopes[scope].attribute_count;
    *plan = (struct plan){calloc(capacity, sizeof *plan->parts), 0};
    struct planner planner = {origin, basis, from, graph, legacy, .plan = plan};
    planner.kept = calloc(sections + 1, sizeof *planner.kept);
    bool ok = plan->parts && planner.kept;
    if (!ok)
        error_memory(err);
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++)
        ok = place_attributes(&planner, scope, err);
    if (ok) {
        (origin ? plan_from_origin : plan_new_file)(&planner);
        tidy_gaps(plan, legacy);
    }
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        buffer_free(&planner.fresh[scope]);
    free(planner.kept);
    return ok;
}
