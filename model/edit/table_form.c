/* table.tsv: the ids decide which elements exist, and then each column sets their values. */
#include "model/base/lines.h"
#include "model/edit/attribute.h"
#include "model/edit/forms.h"
#include "model/edit/id_parser.h"
#include "model/edit/structure.h"
#include "model/edit/table_header.h"
#include "model/graph/attribute_batch.h"
#include "model/graph/rows.h"
#include "model/table/table.h"

#include <errno.h>
#include <stdlib.h>

#define NO_SLOT UINT32_MAX

struct table_edit {
    const struct edit_request *request;
    enum scope scope;
    struct table_header header;
    struct table_options options;
    struct table table;
    uint32_t *slots; /* for each row */
    struct id_parser parser;
    struct id_set ids;
    struct attribute_batch batch;
    uint32_t *row_of_slot; /* for each slot in `ids` */
    char *existed;         /* for each slot: it was present before */
};

static const struct elements *old_elements(const struct table_edit *edit)
{
    return &edit->request->graph->scopes[edit->scope];
}

static bool claim_slot(struct table_edit *edit, size_t row, struct error *err)
{
    struct span keys[ROLE_ATTRIBUTE];
    uint64_t slot = NO_SLOT;
    bool ok = table_header_fit(&edit->header, edit->table.rows[row].rest, keys, err) &&
              (keys[ROLE_ID].size == 0 ||
               id_parser_claim(&edit->parser, keys[ROLE_ID], &edit->ids, &slot, err));
    edit->slots[row] = (uint32_t)slot;
    return ok || refusal_at(err, edit->table.rows[row].line);
}

static bool claim_slots(struct table_edit *edit, struct error *err)
{
    edit->slots = bounded_calloc(edit->table.row_count + 1, sizeof *edit->slots);
    bool ok = edit->slots || error_memory(err);
    for (size_t row = 0; ok && row < edit->table.row_count; row++)
        ok = claim_slot(edit, row, err);
    return ok;
}

static bool give_free_ids(struct table_edit *edit, struct error *err)
{
    uint64_t next;
    if (!structure_fresh_id(&graph_whole(edit->request->graph)->scopes[edit->scope],
                            edit->request->rules, &next, err))
        return false;
    if (next < edit->ids.flags.size)
        next = edit->ids.flags.size;
    for (size_t i = 0; i < edit->table.row_count; i++) {
        if (edit->slots[i] != NO_SLOT)
            continue;
        if ((old_elements(edit)->ids && !id_parser_add_fresh(&edit->parser, &next, err)) ||
            !id_set_add(&edit->ids, old_elements(edit), next, err))
            return refusal_at(err, edit->table.rows[i].line);
        edit->slots[i] = (uint32_t)next++;
    }
    return true;
}

static bool index_rows(struct table_edit *edit, struct error *err)
{
    size_t slots = edit->ids.flags.size;
    edit->row_of_slot = array_new(slots, sizeof *edit->row_of_slot, err);
    edit->existed =
        edit->row_of_slot ? rows_flatten(old_elements(edit)->present, slots, err) : NULL;
    if (!edit->existed)
        return false;
    const bool *has = edit->header.has;
    bool can_add = edit->scope != SCOPE_EDGES || (has[ROLE_SOURCE] && has[ROLE_TARGET]);
    for (size_t i = 0; i < edit->table.row_count; i++) {
        const struct table_row *row = &edit->table.rows[i];
        uint32_t slot = edit->slots[i];
        edit->row_of_slot[slot] = (uint32_t)i;
        if (!can_add && !edit->existed[slot]) {
            error_set(err, EINVAL, "this is a new edge; give the table source and target columns");
            return refusal_at(err, row->line);
        }
    }
    return true;
}

static bool settle_elements(struct table_edit *edit, struct graph *work, struct error *err)
{
    struct turnover turnover = {0};
    bool ok = give_free_ids(edit, err) && index_rows(edit, err) &&
              turnover_to(&edit->ids, old_elements(edit), &turnover, err) &&
              turnover_apply(&turnover, work, edit->scope, edit->request->rules, err) &&
              id_parser_store(&edit->parser, work, err);
    turnover_free(&turnover);
    return ok;
}

static bool read_cells(const void *context, size_t index, struct entries *out, struct error *err)
{
    (void)err;
    const struct table_edit *edit = context;
    for (uint32_t i = 0; i < BLOCK_ROWS; i++) {
        uint64_t slot = (uint64_t)index * BLOCK_ROWS + i;
        if (!id_set_has(&edit->ids, slot))
            continue;
        const struct table_row *row = &edit->table.rows[edit->row_of_slot[slot]];
        out->rows[i] = (struct entry){table_row_cell(row), row->line, .fresh = !edit->existed[slot],
                                      .absent = table_row_has_ended(row)};
    }
    return true;
}

static bool set_ends(const struct table_edit *edit, struct graph *work, enum role role,
                     struct error *err)
{
    struct node_set nodes = {0};
    struct id_parser node_ids = id_parser_for(edit->request->graph, SCOPE_NODES, NULL);
    struct endpoints *pairs = rows_flatten(work->endpoints, 0, err);
    bool ok = pairs && node_set_load(&nodes, work, err);
    for (size_t i = 0; ok && i < edit->table.row_count; i++) {
        const struct table_row *row = &edit->table.rows[i];
        uint32_t slot = edit->slots[i];
        uint64_t *end = role == ROLE_SOURCE ? &pairs[slot].source : &pairs[slot].target;
        uint64_t old = *end;
        ok = (id_parser_end(&node_ids, table_row_cell(row), end, err) &&
              (nodes.named || node_set_has(&nodes, *end) || (edit->existed[slot] && *end == old) ||
               refuse_endpoint(*end, err))) ||
             refusal_at(err, row->line);
    }
    ok = ok && rows_unflatten(&work->endpoints, pairs, err);
    id_parser_free(&node_ids);
    node_set_free(&nodes);
    free(pairs);
    return ok;
}

/* Whether an edge may lack a target depends on its source, so this waits for both columns. */
static bool check_named_pairs(const struct table_edit *edit, const struct graph *work,
                              struct error *err)
{
    const struct column *before = edit->request->graph->endpoints;
    if (!work->scopes[SCOPE_NODES].ids || edit->scope != SCOPE_EDGES || work->endpoints == before)
        return true;
    struct endpoints *old = rows_flatten(before, 0, err);
    struct endpoints *pairs = old ? rows_flatten(work->endpoints, 0, err) : NULL;
    bool ok = pairs != NULL;
    for (size_t i = 0; ok && i < edit->table.row_count; i++) {
        const struct table_row *row = &edit->table.rows[i];
        uint32_t slot = edit->slots[i];
        ok = node_set_joins(&(struct node_set){.named = work}, pairs[slot],
                            edit->existed[slot] ? &old[slot] : NULL, err) ||
             refusal_at(err, row->line);
    }
    free(old);
    free(pairs);
    return ok;
}

static bool apply_heading(struct table_edit *edit, struct graph *work,
                          const struct heading *heading, struct error *err)
{
    if (heading->role == ROLE_SOURCE || heading->role == ROLE_TARGET)
        return set_ends(edit, work, heading->role, err);
    struct edit_target target = {.form = FORM_TABLE, .scope = edit->scope, .name = heading->name};
    struct text_origin origin = {edit->options.name, edit->options.notices,
                                 .separator = edit->table.separator};
    struct entry_source source = {read_cells, edit, STYLE_CELL, .origin = &origin};
    struct column *column = attribute_filled(work, &target, source, edit->request->rules, err);
    bool ok = column && batch_set(&edit->batch, heading->name, column, err);
    release(column);
    return ok;
}

static bool read_table(struct table_edit *edit, struct error *err)
{
    const struct edit_request *request = edit->request;
    if (!table_options_for(request->graph, edit->scope, &edit->options, err))
        return false;
    edit->options.name = edit->scope == SCOPE_EDGES ? "edges/table.tsv" : "nodes/table.tsv";
    edit->options.notices = request->target->notices;
    return table_read(&edit->table, (struct lines){.rest = request->text}, &edit->options, err) &&
           (table_header_parse(&edit->header, request->graph, edit->scope, edit->table.header,
                               err) ||
            refusal_at(err, edit->table.header_line));
}

static bool apply_columns(struct table_edit *edit, struct graph *work, struct error *err)
{
    for (size_t i = 0; i < edit->header.count; i++) {
        const struct heading *heading = &edit->header.headings[i];
        if (heading->role == ROLE_ID || heading->role > ROLE_ATTRIBUTE)
            continue;
        table_go_to_column(&edit->table, i);
        if (!apply_heading(edit, work, heading, err))
            return refusal_in_column(heading, err);
    }
    return true;
}

bool apply_table(struct graph *work, const struct edit_request *request, struct error *err)
{
    struct table_edit edit = {.request = request, .scope = request->target->scope};
    edit.parser = id_parser_for(request->graph, edit.scope, request->rules);
    bool ok = read_table(&edit, err) && claim_slots(&edit, err) &&
              settle_elements(&edit, work, err) && apply_columns(&edit, work, err) &&
              check_named_pairs(&edit, work, err);
    ok = batch_finish(&edit.batch, ok, work, edit.scope, err);
    table_header_free(&edit.header);
    table_free(&edit.table);
    id_parser_free(&edit.parser);
    free(edit.slots);
    buffer_free(&edit.ids.flags);
    free(edit.row_of_slot);
    free(edit.existed);
    return ok;
}
