#include "tests/fuzz/same_graph.h"

#include "formats/text/text_format.h"
#include "model/graph/rows.h"
#include "model/values/id_print.h"
#include "model/values/value_print.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/value_meaning.h"

#include <stdlib.h>

/* The graph that was shown, or the one that was stored. */
struct side {
    const struct graph *graph;
    struct buffer slots[SCOPE_COUNT]; /* of what is present */
    struct buffer text;
};

static void list_slots(struct side *side, enum scope scope)
{
    const struct elements *elements = &side->graph->scopes[scope];
    struct row_reader present = {.column = elements->present};
    for (uint64_t slot = 0; slot < elements->slots; slot++) {
        REQUIRE(row_reader_at(&present, slot, &failure));
        if (present.block->data[row_of(slot)])
            slot_list_add(&side->slots[scope], slot);
    }
    row_reader_free(&present);
    if (slot_list_count(&side->slots[scope]) != elements->count)
        finding("the count of %s is wrong", scope_name(scope));
}

static void print_ids(struct side *side, enum scope scope)
{
    struct id_printer printer = {.reader.ids = side->graph->scopes[scope].ids, .err = &failure};
    for (size_t i = 0; i < slot_list_count(&side->slots[scope]); i++)
        id_print(&side->text, &printer, slot_list_at(&side->slots[scope], i), '\n');
    REQUIRE(id_printer_finish(&printer));
}

static int by_slot(const void *a, const void *b)
{
    return (*(const uint32_t *)a > *(const uint32_t *)b) -
           (*(const uint32_t *)a < *(const uint32_t *)b);
}

static uint64_t renumbered_node(const struct side *side, uint64_t slot)
{
    const struct buffer *nodes = &side->slots[SCOPE_NODES];
    const char *found =
        bsearch(&(uint32_t){slot}, nodes->data, slot_list_count(nodes), sizeof(uint32_t), by_slot);
    if (!found)
        finding("an edge ends at no node");
    return (size_t)(found - nodes->data) / sizeof(uint32_t);
}

static void print_ends(struct side *side, bool renumbered)
{
    const struct graph *graph = side->graph;
    struct row_reader ends = {.column = graph->endpoints};
    struct id_printer printer = {.reader.ids = graph->scopes[SCOPE_NODES].ids,
                                 .hyper_ends = graph->hyper_ends,
                                 .err = &failure};
    for (size_t i = 0; i < slot_list_count(&side->slots[SCOPE_EDGES]); i++) {
        uint64_t slot = slot_list_at(&side->slots[SCOPE_EDGES], i);
        REQUIRE(row_reader_at(&ends, slot, &failure));
        const uint64_t *pair = block_cell(ends.block, (size_t)row_of(slot) * 2).data;
        for (size_t end = 0; end < 2; end++)
            id_print_end(&side->text, &printer,
                         renumbered ? renumbered_node(side, pair[end]) : pair[end], "\t\n"[end]);
    }
    REQUIRE(id_printer_finish(&printer));
    row_reader_free(&ends);
}

/* A .gt file has each edge in the list of its source. */
static void order_by_source(struct side *side)
{
    struct endpoints *pairs = rows_flatten(side->graph->endpoints, 0, &failure);
    REQUIRE(pairs);
    uint32_t *slots = (uint32_t *)side->slots[SCOPE_EDGES].data;
    for (size_t i = 1; i < slot_list_count(&side->slots[SCOPE_EDGES]); i++) {
        uint32_t slot = slots[i];
        size_t at = i;
        for (; at > 0 && pairs[slots[at - 1]].source > pairs[slot].source; at--)
            slots[at] = slots[at - 1];
        slots[at] = slot;
    }
    free(pairs);
}

static bool is_gt(const struct format *format)
{
    return strcmp(format->name, "gt") == 0;
}

static bool is_text(const struct format *format)
{
    return format->save == text_save;
}

static void print_structure(struct side *side, const struct format *format,
                            const struct rules *rules)
{
    bool nodes_renumbered = rules_renumber_nodes(rules);
    buffer_printf(&side->text, "directed: %d\n", side->graph->directed);
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        list_slots(side, scope);
        buffer_printf(&side->text, "%s: %zu\n", scope_name(scope),
                      slot_list_count(&side->slots[scope]));
        if (scope == SCOPE_NODES ? !nodes_renumbered : scope == SCOPE_EDGES && !rules->renumbers)
            print_ids(side, scope);
    }
    if (is_gt(format))
        order_by_source(side);
    print_ends(side, nodes_renumbered);
}

static void require_same_texts(struct side sides[2], const char *what)
{
    require_same_text(buffer_span(&sides[0].text), buffer_span(&sides[1].text), what);
    sides[0].text.size = sides[1].text.size = 0;
}

/* Nexus and annnet find a column's type from its values, and have columns of their own. */
static bool keeps_schema(const struct format *format)
{
    return !format->directory && !is_text(format);
}

/* Whether \N or a lacking column stands for a value that the save then stores. */
static bool has_default(const struct format *format, const char *name, const struct column *shown)
{
    static const char *const names[] = {"weight", "directed", "_coefficients"};
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        found |= strcmp(name, names[i]) == 0;
    return format->rules->text_ids
               ? found || (!shown && strcmp(name, "_slices") == 0)
               : (!shown || format->rules->always_directed) && strcmp(name, "_type") == 0;
}

/* Coefficients in annnet's matrix read as \N where they follow from weight and direction. */
static bool may_be_derived(const struct container *stored, const char *name)
{
    for (size_t i = 0; i < stored->chunk_count && strcmp(name, "_coefficients") == 0; i++)
        if (strstr(stored->chunks[i].name, "incidence.zarr"))
            return true;
    return false;
}

static void print_value(struct side *side, struct row_reader *reader, uint64_t slot, bool exactly)
{
    const struct column *column = reader->column;
    if (!column)
        return;
    REQUIRE(row_reader_at(reader, slot, &failure));
    if (exactly)
        value_print(&side->text, reader->block, row_of(slot), column->dictionary, STYLE_LINE);
    else
        value_meaning(&side->text, reader->block, row_of(slot), column->dictionary);
}

static bool is_all_as_the_graph(const struct side *side, const struct column *directions)
{
    struct row_reader reader = {.column = directions};
    bool same = directions == graph_edge_directions(side->graph);
    for (size_t i = 0; same && i < slot_list_count(&side->slots[SCOPE_EDGES]); i++) {
        uint64_t slot = slot_list_at(&side->slots[SCOPE_EDGES], i);
        REQUIRE(row_reader_at(&reader, slot, &failure));
        same = (reader.block->data[row_of(slot)] != 0) == side->graph->directed;
    }
    row_reader_free(&reader);
    return same;
}

/* A text file's columns follow from the values that are left in it. */
static bool is_inferred_anew(const struct side sides[2], enum scope scope, const char *name)
{
    const struct column *shown = graph_attribute(sides[0].graph, scope, name);
    const struct column *stored = graph_attribute(sides[1].graph, scope, name);
    if (shown && stored) /* a mixture, or values with times, may have given way to plain ones */
        return shown->type.kind != stored->type.kind &&
               (shown->type.kind == KIND_STRING || shown->type.kind == KIND_JSON);
    bool ids_are_unique_now = strcmp(name, "id") == 0 && sides[1].graph->scopes[scope].ids;
    return shown && scope == SCOPE_EDGES &&
           (ids_are_unique_now || is_all_as_the_graph(&sides[0], shown));
}

static void compare_attribute(struct side sides[2], enum scope scope, const char *name,
                              const struct container *container)
{
    const struct format *format = container->format;
    struct row_reader shown = {.column = graph_attribute(sides[0].graph, scope, name)};
    struct row_reader stored = {.column = graph_attribute(sides[1].graph, scope, name)};
    if (format->rules->text_ids && strcmp(name, "_layers") == 0)
        return; /* annnet has one order for a node's layers, and one way to give an edge's */
    if (is_text(format) && is_inferred_anew(sides, scope, name))
        return;
    /* Vectors in .gt are json or not by their lengths, and their numbers are spelled anew. */
    bool lists = is_gt(format) && shown.column && stored.column &&
                 (shown.column->type.kind == KIND_JSON || stored.column->type.kind == KIND_JSON);
    if (lists && (shown.column->type.dimension > 1 || stored.column->type.dimension > 1))
        return;
    bool exactly = keeps_schema(format) && !lists;
    if (exactly &&
        !(shown.column && stored.column && type_equal(shown.column->type, stored.column->type)))
        finding("the save changed the schema at %s", QUOTE(name, strlen(name)));
    for (size_t i = 0; i < slot_list_count(&sides[0].slots[scope]); i++) {
        print_value(&sides[0], &shown, slot_list_at(&sides[0].slots[scope], i), exactly);
        if (sides[0].text.size > 0 || !has_default(format, name, shown.column))
            print_value(&sides[1], &stored, slot_list_at(&sides[1].slots[scope], i), exactly);
        if (sides[1].text.size == 0 && may_be_derived(container, name))
            sides[0].text.size = 0;
        require_same_texts(sides, QUOTE(name, strlen(name)));
    }
    row_reader_free(&shown);
    row_reader_free(&stored);
}

static void compare_attributes(struct side sides[2], enum scope scope,
                               const struct container *stored)
{
    for (size_t side = 0; side < 2; side++) {
        const struct elements *elements = &sides[side].graph->scopes[scope];
        for (size_t i = 0; i < elements->attribute_count; i++)
            if (side == 0 || !graph_attribute(sides[0].graph, scope, elements->attributes[i].name))
                compare_attribute(sides, scope, elements->attributes[i].name, stored);
    }
}

/* Stray bytes in an XNET file read as Windows-1252 once the last UTF-8 beside them is gone. */
static bool is_read_anew(const struct container *stored)
{
    struct buffer info = {0};
    stored->format->describe(stored, &info);
    REQUIRE(buffer_text(&info));
    bool anew = strstr(info.data, "encoding: Windows-1252");
    buffer_free(&info);
    return anew;
}

void require_same_graph(const struct graph *shown, const struct container *stored)
{
    /* Without edges, nothing shows whether a JSON file would name their ends or count them. */
    if (is_text(stored->format) && shown->scopes[SCOPE_EDGES].count == 0 &&
        layout_of(shown)->dialect != text_layout(stored)->dialect)
        return;
    struct side sides[2] = {{.graph = shown}, {.graph = stored->graph}};
    for (size_t side = 0; side < 2; side++)
        print_structure(&sides[side], stored->format, container_rules(stored));
    require_same_texts(sides, "the structure");
    for (enum scope scope = 0; scope < SCOPE_COUNT && !is_read_anew(stored); scope++)
        compare_attributes(sides, scope, stored);
    for (size_t side = 0; side < 2; side++) {
        for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
            buffer_free(&sides[side].slots[scope]);
        buffer_free(&sides[side].text);
    }
}
