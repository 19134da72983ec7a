/* Turns the ids that a scan has gathered into slots, and into the ids of the graph. */
#include "formats/text/read/scan.h"
#include "model/base/hash.h"
#include "model/base/json_text.h"
#include "model/base/number.h"
#include "model/graph/rows.h"

#include <errno.h>
#include <stdlib.h>

static struct span plain_name(struct span name)
{
    return span_after(name, name.size > 0 && name.data[0] == NOT_A_STRING);
}

struct excerpt scan_quote_id(struct span name)
{
    return excerpt_of(plain_name(name).data, plain_name(name).size);
}

static bool refuse_end(struct scan *scan, size_t end, struct span name, struct error *err)
{
    const struct layout *layout = scan->layout;
    bool string = layout->syntax->ids_keep_types && plain_name(name).size == name.size;
    scan->misfit = MISFIT_UNKNOWN_END;
    error_set(err, EIO, "this edge's %s, %s%s, is no node's %s; add that node, or remove the edge",
              end % 2 ? "target" : "source", string ? "the string " : "", scan_quote_id(name).text,
              layout->dialect->ends_are_positions ? "position" : "id");
    return layout_blame(layout, layout_place(layout, SCOPE_EDGES, end / 2).start, err);
}

static bool imply_node(struct scan *scan, struct span name, uint32_t *slot, struct error *err)
{
    struct buffer *places = &scan->layout->scopes[SCOPE_NODES].places;
    buffer_add(places, &(struct record_place){0}, sizeof(struct record_place));
    scan->layout->implied++;
    return buffer_ok(places, err) && node_names_add(&scan->nodes, name, slot, err);
}

bool scan_resolve_ends(struct scan *scan, struct error *err)
{
    const struct layout *layout = scan->layout;
    uint32_t *ends = (void *)layout->ends.data;
    uint64_t nodes = layout_slots(layout, SCOPE_NODES);
    struct span list = buffer_span(&scan->unresolved);
    for (size_t end = 0; end < layout->ends.size / sizeof *ends; end++) {
        if (ends[end] < nodes)
            continue;
        char digits[NUMBER_TEXT_MAX];
        struct span name =
            ends[end] == UNRESOLVED
                ? name_list_next(&list)
                : (struct span){digits, (size_t)(number_print_u64(digits, ends[end]) - digits)};
        uint32_t *slot = &ends[end];
        if (!layout->dialect->ends_are_positions)
            node_names_find(&scan->nodes, &name, 1, slot);
        if (*slot < layout_slots(layout, SCOPE_NODES))
            continue;
        if (!layout->syntax->implies_nodes)
            return refuse_end(scan, end, name, err);
        if (!imply_node(scan, name, slot, err))
            return false;
    }
    buffer_free(&scan->unresolved);
    return true;
}

/* Two ids that only have the same hash are taken for equal. That makes them a column, at worst. */
bool scan_judge_edge_ids(struct scan *scan, struct error *err)
{
    uint64_t count = layout_slots(scan->layout, SCOPE_EDGES);
    const uint64_t *hashes = (const void *)scan->edge_hashes.data;
    if (count == 0 || scan->edge_hashes.size / sizeof *hashes != count)
        return true;
    uint64_t size = 2 * count;
    uint32_t *table = array_new(size, sizeof *table, err); /* an edge plus 1, or 0 */
    if (!table)
        return false;
    bool distinct = true;
    for (uint64_t edge = 0; distinct && edge < count; edge++) {
        uint64_t at = hash_mix(hashes[edge] + (uintptr_t)table) % size;
        for (; distinct && table[at]; at = (at + 1) % size)
            distinct = hashes[table[at] - 1] != hashes[edge];
        table[at] = (uint32_t)edge + 1;
    }
    free(table);
    buffer_free(&scan->edge_hashes);
    scan->layout->has_edge_ids = distinct;
    return true;
}

static unsigned id_shapes(const struct layout *layout)
{
    return stored_column_at(&layout->scopes[SCOPE_NODES], COLUMN_ID)->shapes;
}

/* Each node's id as a number, or NULL unless all are whole, plainly spelled and not too sparse. */
static uint32_t *numbers_of(const struct scan *scan, uint64_t *slots)
{
    const struct layout *layout = scan->layout;
    size_t count = node_names_count(&scan->nodes);
    if (!layout->syntax->typed || layout->dialect->ends_are_positions ||
        !shapes_within(id_shapes(layout), SHAPES_I32) ||
        (count == 0 && layout->syntax->ids_keep_types))
        return NULL;
    uint32_t *numbers = bounded_calloc(count + 1, sizeof *numbers);
    struct buffer scratch = {0};
    *slots = 0;
    for (size_t node = 0; numbers && node < count; node++) {
        uint32_t number = plain_number(plain_name(node_names_at(&scan->nodes, node, &scratch)));
        if (!numbers_are_dense(number, count)) {
            free(numbers);
            numbers = NULL;
            break;
        }
        numbers[node] = number;
        *slots = number < *slots ? *slots : number + 1;
    }
    buffer_free(&scratch);
    return numbers;
}

static bool move_to_numbers(struct layout *layout, const uint32_t *numbers, struct elements *nodes,
                            struct error *err)
{
    struct stored_scope *stored = &layout->scopes[SCOPE_NODES];
    struct record_place *places = array_new(nodes->slots, sizeof *places, err);
    char *present = places ? array_new(nodes->slots, 1, err) : NULL;
    if (!present) {
        free(places);
        return false;
    }
    for (uint64_t node = 0; node < nodes->count; node++) {
        places[numbers[node]] = layout_place(layout, SCOPE_NODES, node);
        present[numbers[node]] = 1;
    }
    stored->first = numbers[stored->first];
    stored->last = numbers[stored->last];
    buffer_free(&stored->places);
    stored->places = (struct buffer){(char *)places, .size = nodes->slots * sizeof *places};
    uint32_t *ends = (void *)layout->ends.data;
    for (size_t end = 0; end < layout->ends.size / sizeof *ends; end++)
        ends[end] = numbers[ends[end]];
    bool ok =
        graph_take_column(&nodes->present, rows_column(PRESENT_TYPE, nodes->slots, present, err));
    free(present);
    return ok;
}

/* Beside ids that are no strings, a string that would read as one of those keeps its quotes. */
static struct span shown_id(const struct scan *scan, size_t node, struct buffer scratch[2])
{
    struct span name = node_names_at(&scan->nodes, node, &scratch[1]);
    if (!scan->layout->syntax->ids_keep_types || plain_name(name).size < name.size ||
        id_shapes(scan->layout) == SHAPE(TEXT) || !scan->layout->syntax->reads_as_value(name))
        return scan->layout->syntax->ids_keep_types ? plain_name(name) : name;
    scratch->size = 0;
    json_text_quote(scratch, name);
    return buffer_span(scratch);
}

/* Each node's id, or with `enclosing` that of the node around it. */
static struct column *id_column(const struct scan *scan, bool enclosing, struct error *err)
{
    uint64_t slots = layout_slots(scan->layout, SCOPE_NODES);
    struct column *column = column_filled(IDS_TYPE, slots, (struct cell){.missing = true}, err);
    struct block_builder builder = {.type = IDS_TYPE};
    struct buffer scratch[2] = {0};
    bool ok = column;
    for (uint64_t slot = 0; ok && slot < slots; slot++) {
        uint64_t node = enclosing ? layout_enclosing(scan->layout, SCOPE_NODES, slot) : slot;
        struct span id = node == NOT_NESTED ? span_of("") : shown_id(scan, node, scratch);
        block_builder_add(&builder, (struct cell){id.data, id.size, node == NOT_NESTED});
        if (row_of(slot + 1) != 0 && slot + 1 < slots)
            continue;
        struct block *block = block_builder_finish(&builder, err);
        if ((ok = block && buffer_ok(&scratch[0], err) && buffer_ok(&scratch[1], err)))
            column_set_block(column, slot / BLOCK_ROWS, block);
        release(block);
    }
    buffer_free(&scratch[0]);
    buffer_free(&scratch[1]);
    release(ok ? NULL : column);
    return ok ? column : NULL;
}

static bool add_nesting(struct scan *scan, struct graph *graph, struct error *err)
{
    const struct stored_scope *nodes = &scan->layout->scopes[SCOPE_NODES];
    for (int32_t i = FIRST_ATTRIBUTE; i < stored_column_count(nodes); i++) {
        struct stored_column *stored = stored_column_at(nodes, i);
        if (!stored->is_nesting)
            continue;
        struct column *column = id_column(scan, true, err);
        bool ok = column && graph_set_attribute(graph, SCOPE_NODES, stored->name, column, err);
        stored->lineage = ok ? column->lineage : 0;
        release(column);
        return ok;
    }
    return true;
}

bool scan_add_nodes(struct scan *scan, struct graph *graph, struct error *err)
{
    struct elements *nodes = &graph->scopes[SCOPE_NODES];
    uint64_t count = layout_slots(scan->layout, SCOPE_NODES);
    uint32_t *numbers = numbers_of(scan, &nodes->slots);
    nodes->count = count;
    bool ok = numbers ? move_to_numbers(scan->layout, numbers, nodes, err)
                      : elements_fill(nodes, count, err) &&
                            (!scan->layout->dialect->id_keys[SCOPE_NODES] ||
                             graph_take_column(&nodes->ids, id_column(scan, false, err)));
    free(numbers);
    return ok && add_nesting(scan, graph, err);
}
