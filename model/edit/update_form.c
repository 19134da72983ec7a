/* nodes/update and edges/update: sets the cells that a table has, and leaves all else alone. */
#include "model/edit/attribute.h"
#include "model/edit/id_parser.h"
#include "model/edit/structure.h"
#include "model/edit/table_header.h"
#include "model/edit/update.h"
#include "model/graph/attribute_batch.h"
#include "model/graph/defaults.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

/* The current column of the table, as the source of an attribute's values. */
struct column_cells {
    const struct update *update;
    bool is_new;
};

/*
 * Compares the current cells of two rows about one element. `*second_speaks` says that only the
 * second has a value.
 */
static bool check_agreement(const struct update *update, size_t first, size_t second,
                            bool *second_speaks, struct error *err)
{
    const struct table_row *rows = update->table.rows;
    struct span a = table_row_cell(&rows[first]);
    struct span b = table_row_cell(&rows[second]);
    *second_speaks = text_blank(a);
    if (text_blank(a) || text_blank(b) || span_equal(a, b))
        return true;
    bool in_order = rows[first].line < rows[second].line;
    struct span later = in_order ? b : a;
    struct span earlier = in_order ? a : b;
    error_set(err, EINVAL, "this row has %s, but line %" PRIu32 " has %s for the same %s; %s",
              QUOTE(later.data, later.size), rows[in_order ? first : second].line,
              QUOTE(earlier.data, earlier.size), scope_noun(update->scope),
              update->header.has[ROLE_ID] ? "remove one"
                                          : "remove one, or tell parallel edges apart by id");
    return refusal_at(err, rows[in_order ? second : first].line);
}

/* Of rows with the same id or ends, puts first one that has a value in the current column. */
static bool reconcile_repeats(struct update *update, struct error *err)
{
    struct table_row *rows = update->table.rows;
    bool swap;
    for (size_t i = 0; i < slot_list_count(&update->repeats); i++) {
        size_t row = slot_list_at(&update->repeats, i);
        size_t first = update->first_alike[row];
        if (!check_agreement(update, first, row, &swap, err))
            return false;
        if (swap) {
            struct table_row held = rows[first];
            rows[first] = rows[row];
            rows[row] = held;
        }
    }
    return true;
}

/* The same for an edge that rows name in different ways: by id, and by its ends in either order. */
static bool reconcile_overlaps(struct update *update, struct error *err)
{
    bool swap;
    struct row_match *overlaps = (void *)update->overlaps.data;
    for (size_t i = 0; i < update->overlaps.size / sizeof *overlaps; i++) {
        uint64_t slot = overlaps[i].slot;
        uint32_t first = update_row_of(update, slot) - 1;
        if (!check_agreement(update, first, overlaps[i].row, &swap, err))
            return false;
        if (swap) {
            update->pages[slot / BLOCK_ROWS][row_of(slot)] = overlaps[i].row + 1;
            overlaps[i].row = first;
        }
    }
    return true;
}

static bool read_cells(const void *context, size_t index, struct entries *out, struct error *err)
{
    const struct column_cells *cells = context;
    const struct update *update = cells->update;
    struct block *present =
        column_block(update->request->graph->scopes[update->scope].present, index, err);
    if (!present)
        return false;
    const struct table_row unlisted = {.line = (uint32_t)update->table.header_line};
    for (uint32_t i = 0; i < present->rows; i++) {
        uint32_t number = update_row_of(update, (uint64_t)index * BLOCK_ROWS + i);
        const struct table_row *row = number ? &update->table.rows[number - 1] : &unlisted;
        struct span text = table_row_cell(row);
        if (update->request->target->types && span_equal(text, span_of(TYPED_EMPTY_CELL)))
            out->rows[i] = (struct entry){span_of(""), row->line, .fresh = true};
        else if (!text_blank(text))
            out->rows[i] = (struct entry){.text = text, .line = row->line};
        else if (cells->is_new && present->data[i]) /* so that its type can show a gap */
            out->rows[i] = (struct entry){span_of(""), row->line, .absent = true};
    }
    release(present);
    return true;
}

/* Whether the current column would leave a gap in a new attribute, which its type cannot show. */
static bool type_hides_gap(const struct update *update, struct type type)
{
    const struct edit_request *request = update->request;
    if (!kind_is_number_or_bool(type.kind) || type.kind == KIND_F32 || type.kind == KIND_F64 ||
        !request->rules || request->rules->allow_missing(type))
        return false;
    const struct elements *elements = &request->graph->scopes[update->scope];
    uint64_t filled = 0;
    for (uint64_t slot = 0; slot < elements->slots; slot++) {
        uint32_t number = update_row_of(update, slot);
        filled += number && !text_blank(table_row_cell(&update->table.rows[number - 1]));
    }
    return filled < elements->count;
}

static bool set_values(const struct update *update, const struct graph *work, size_t column,
                       struct attribute_batch *batch, struct error *err)
{
    const struct edit_request *request = update->request;
    const char *name = update->header.headings[column].name;
    struct column_cells cells = {update, !graph_attribute(work, update->scope, name)};
    struct type type = update->types[column];
    struct column *like = NULL;
    if (cells.is_new && type.dimension > 0 && !type_hides_gap(update, type) &&
        !(like = column_filled(type, 0, default_cell(name, type, NULL), err)))
        return false;
    struct edit_target target = {FORM_UPDATE, update->scope, name, .like = like};
    struct text_origin origin = {update->file, request->target->notices, update->table.separator,
                                 .no_vectors = !update->escaped};
    struct entry_source source = {read_cells, &cells, STYLE_CELL, .origin = &origin,
                                  .blocks = cells.is_new ? NULL : &update->blocks};
    struct column *filled = attribute_filled(work, &target, source, request->rules, err);
    bool ok = filled && batch_set(batch, name, filled, err);
    release(filled);
    release(like);
    return ok;
}

static const struct row_match *rewired_of(const struct update *update, size_t *count)
{
    *count = update->rewired.size / sizeof(struct row_match);
    return (const void *)update->rewired.data;
}

/* The ends of each rewired edge, as they are. The caller frees them. */
static struct endpoints *load_ends(const struct update *update, struct error *err)
{
    size_t count;
    const struct row_match *rewired = rewired_of(update, &count);
    struct endpoints *pairs = array_new(count, sizeof *pairs, err);
    struct row_reader reader = {.column = update->request->graph->endpoints};
    for (size_t i = 0; pairs && i < count; i++) {
        const struct block *block = row_reader_at(&reader, rewired[i].slot, err);
        if (!block) {
            free(pairs);
            return NULL;
        }
        pairs[i] = endpoints_of_row(block, row_of(rewired[i].slot));
    }
    row_reader_free(&reader);
    return pairs;
}

static bool set_ends(const struct update *update, struct endpoints *pairs, enum role role,
                     struct error *err)
{
    size_t count;
    const struct row_match *rewired = rewired_of(update, &count);
    struct id_parser nodes = id_parser_for(update->request->graph, SCOPE_NODES, NULL);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        const struct table_row *row = &update->table.rows[rewired[i].row];
        uint64_t *end = role == ROLE_SOURCE ? &pairs[i].source : &pairs[i].target;
        ok = text_blank(table_row_cell(row)) ||
             id_parser_end(&nodes, table_row_cell(row), end, err) || refusal_at(err, row->line);
    }
    id_parser_free(&nodes);
    return ok;
}

static bool store_ends(const struct update *update, const struct endpoints *pairs,
                       struct graph *work, struct error *err)
{
    size_t count;
    const struct row_match *rewired = rewired_of(update, &count);
    const struct graph *graph = update->request->graph;
    struct node_set nodes = {0};
    struct row_reader before = {.column = graph->endpoints};
    struct row_patch patch = {.old.column = work->endpoints};
    struct block *scratch = block_new_fixed(ENDPOINTS_TYPE, 1, err);
    bool ok = scratch && node_set_load(&nodes, graph, err);
    for (size_t i = 0; ok && i < count; i++) {
        const struct block *block = row_reader_at(&before, rewired[i].slot, err);
        struct endpoints old = block ? endpoints_of_row(block, row_of(rewired[i].slot)) : pairs[i];
        memcpy(scratch->data, &pairs[i], sizeof *pairs);
        ok = block &&
             (node_set_joins(&nodes, pairs[i], &old, err) ||
              refusal_at(err, update->table.rows[rewired[i].row].line)) &&
             row_patch_set(&patch, rewired[i].slot, scratch, 0, err);
    }
    release(scratch);
    row_reader_free(&before);
    node_set_free(&nodes);
    return row_patch_finish(&patch, ok, &work->endpoints, err);
}

static bool set_columns(struct update *update, struct graph *work, struct error *err)
{
    struct attribute_batch batch = {0};
    bool rewires = update->header.has[ROLE_ID] &&
                   (update->header.has[ROLE_SOURCE] || update->header.has[ROLE_TARGET]);
    struct endpoints *pairs = rewires ? load_ends(update, err) : NULL;
    bool ok = pairs || !rewires;
    for (size_t i = 0; ok && i < update->header.count; i++) {
        const struct heading *heading = &update->header.headings[i];
        bool is_end = pairs && (heading->role == ROLE_SOURCE || heading->role == ROLE_TARGET);
        if (!is_end && heading->role != ROLE_ATTRIBUTE)
            continue;
        table_go_to_column(&update->table, i);
        ok = (reconcile_repeats(update, err) &&
              (is_end ? set_ends(update, pairs, heading->role, err)
                      : reconcile_overlaps(update, err) &&
                            set_values(update, work, i, &batch, err))) ||
             refusal_in_column(heading, err);
    }
    ok = ok && (!pairs || store_ends(update, pairs, work, err));
    free(pairs);
    return batch_finish(&batch, ok, work, update->scope, err);
}

/* Whether further lines could make another line the header, or show that rows have R's names. */
static bool may_read_differently(const struct update *update)
{
    const struct table *table = &update->table;
    return table->header.size == 0 || update->guessed_ids || table->separator == ' ' ||
           (table->row_count == 1 && cells_count(table->rows[0].rest) > cells_count(table->header));
}

bool apply_update(struct graph *work, const struct edit_request *request, struct error *err)
{
    if (text_blank(request->text))
        return true;
    enum scope scope = request->target->scope;
    struct update update = {.request = request,
                            .scope = scope,
                            .file = scope == SCOPE_EDGES ? "edges/update" : "nodes/update"};
    bool ok = update_read_table(&update, err) &&
              (update.table.row_count == 0 ||
               (update_match_rows(&update, err) && set_columns(&update, work, err)));
    if (!ok && err->code == EINVAL && may_read_differently(&update))
        refusal_incomplete(err);
    table_free(&update.table);
    table_header_free(&update.header);
    free(update.types);
    for (size_t i = 0; i < slot_list_count(&update.blocks); i++)
        free(update.pages[slot_list_at(&update.blocks, i)]);
    free((void *)update.pages);
    buffer_free(&update.blocks);
    buffer_free(&update.rewired);
    free(update.first_alike);
    buffer_free(&update.overlaps);
    buffer_free(&update.repeats);
    return ok;
}
