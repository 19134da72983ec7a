/* table.tsv: the ids decide which elements exist, and then each column sets their values. */
#include "model/base/lines.h"
#include "model/base/parallel.h"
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
    struct buffer with_header; /* the text of appended rows */
    uint32_t *slots;           /* for each row */
    struct id_parser parser;
    struct id_set ids;
    struct attribute_batch batch;
    uint32_t *by_block; /* the rows, grouped by the block of their slot */
    uint32_t
        *block_starts;    /* in `by_block`, for each block up to that of the highest id, and one */
    struct buffer blocks; /* a slot list of those that have rows */
};

static const struct elements *old_elements(const struct table_edit *edit)
{
    return &edit->request->graph->scopes[edit->scope];
}

/* Finds the slots of the rows that fit the header and have a number for an id. */
static bool read_plain_ids(void *context, size_t task, struct error *err)
{
    struct table_edit *edit = context;
    size_t first = task * BLOCK_ROWS;
    for (size_t row = first; row < first + rows_in_block(edit->table.row_count, task); row++) {
        struct span keys[ROLE_ATTRIBUTE];
        uint64_t slot;
        bool plain = !old_elements(edit)->ids &&
                     table_header_fit(&edit->header, edit->table.rows[row].rest, keys, err) &&
                     id_read(keys[ROLE_ID], &slot) && slot < NO_SLOT;
        edit->slots[row] = plain ? (uint32_t)slot : NO_SLOT;
    }
    return true;
}

static bool claim_slot(struct table_edit *edit, size_t row, struct error *err)
{
    struct span keys[ROLE_ATTRIBUTE];
    uint64_t slot = edit->slots[row];
    bool ok = slot != NO_SLOT
                  ? id_parser_check_shown(&edit->parser, slot, err) &&
                        id_set_add(&edit->ids, old_elements(edit), slot, err)
                  : table_header_fit(&edit->header, edit->table.rows[row].rest, keys, err) &&
                        (keys[ROLE_ID].size == 0 ||
                         id_parser_claim(&edit->parser, keys[ROLE_ID], &edit->ids, &slot, err));
    ok = ok && check_not_left_out(edit->request->graph, edit->request->target, slot, err);
    edit->slots[row] = (uint32_t)slot;
    return ok || refusal_at(err, edit->table.rows[row].line);
}

static bool claim_slots(struct table_edit *edit, struct error *err)
{
    edit->slots = bounded_calloc(edit->table.row_count + 1, sizeof *edit->slots);
    bool ok = (edit->slots || error_memory(err)) &&
              parallel_for(blocks_for(edit->table.row_count), read_plain_ids, edit, err);
    if (edit->request->target->appended)
        edit->ids.count = old_elements(edit)->count;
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
    if (next < edit->ids.end)
        next = edit->ids.end;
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

static bool group_rows(struct table_edit *edit, struct error *err)
{
    size_t blocks = blocks_for(edit->ids.end);
    size_t rows = edit->table.row_count;
    if (!(edit->block_starts = array_new(blocks + 1, sizeof *edit->block_starts, err)) ||
        !(edit->by_block = array_new(rows, sizeof *edit->by_block, err)))
        return false;
    uint32_t *starts = edit->block_starts;
    for (size_t row = 0; row < rows; row++)
        starts[edit->slots[row] / BLOCK_ROWS]++;
    for (size_t index = 0; index < blocks; index++) {
        if (starts[index] > 0)
            slot_list_add(&edit->blocks, index);
    }
    for (size_t index = 1; index <= blocks; index++)
        starts[index] += starts[index - 1];
    for (size_t row = rows; row-- > 0;)
        edit->by_block[--starts[edit->slots[row] / BLOCK_ROWS]] = (uint32_t)row;
    return buffer_ok(&edit->blocks, err);
}

/* The rows whose slots are in one block. */
struct block_rows {
    const uint32_t *rows;
    size_t count;
    struct block *present; /* as it was; NULL beyond the old slots */
};

static bool block_rows_open(struct block_rows *out, const struct table_edit *edit, size_t index,
                            struct error *err)
{
    *out = (struct block_rows){0};
    if (index >= blocks_for(edit->ids.end))
        return true;
    out->rows = edit->by_block + edit->block_starts[index];
    out->count = edit->block_starts[index + 1] - edit->block_starts[index];
    return index >= blocks_for(old_elements(edit)->slots) ||
           (out->present = column_block(old_elements(edit)->present, index, err));
}

static bool existed(const struct block_rows *block, uint32_t row)
{
    return block->present && row < block->present->rows && block->present->data[row];
}

static bool find_turnover(const struct table_edit *edit, struct turnover *turnover,
                          struct error *err)
{
    const struct elements *old = old_elements(edit);
    size_t blocks = blocks_for(edit->ids.end > old->slots ? edit->ids.end : old->slots);
    bool ok = true;
    for (size_t index = 0; ok && index < blocks; index++) {
        bool stays = leaves_block_out(edit->request->graph, edit->request->target, index);
        size_t removed = turnover->removed.size;
        if (!stays || slot_list_has(&edit->blocks, index))
            ok = turnover_in_block(&edit->ids, old, index, turnover, err);
        if (stays)
            turnover->removed.size = removed;
    }
    return ok;
}

static bool check_new_edges_have_ends(const struct table_edit *edit, const struct buffer *added,
                                      struct error *err)
{
    const bool *has = edit->header.has;
    if (edit->scope != SCOPE_EDGES || (has[ROLE_SOURCE] && has[ROLE_TARGET]) || added->size == 0)
        return true;
    size_t row = 0;
    while (!slot_list_has(added, edit->slots[row]))
        row++;
    error_set(err, EINVAL, "this is a new edge; give the table source and target columns");
    return refusal_at(err, edit->table.rows[row].line);
}

static bool settle_elements(struct table_edit *edit, struct graph *work, struct error *err)
{
    struct turnover turnover = {0};
    bool ok = give_free_ids(edit, err) && group_rows(edit, err) &&
              find_turnover(edit, &turnover, err) &&
              check_new_edges_have_ends(edit, &turnover.added, err) &&
              turnover_apply(&turnover, work, edit->scope, edit->request->rules, err) &&
              id_parser_store(&edit->parser, work, err);
    turnover_free(&turnover);
    return ok;
}

static bool read_cells(const void *context, size_t index, struct entries *out, struct error *err)
{
    const struct table_edit *edit = context;
    struct block_rows block;
    if (!block_rows_open(&block, edit, index, err))
        return false;
    for (size_t i = 0; i < block.count; i++) {
        const struct table_row *row = &edit->table.rows[block.rows[i]];
        uint32_t at = row_of(edit->slots[block.rows[i]]);
        out->rows[at] =
            (struct entry){table_row_cell(row), row->line, .fresh = !existed(&block, at),
                           .absent = table_row_has_ended(row)};
    }
    release(block.present);
    return true;
}

/* Reading the column of sources, or that of targets. */
struct rewiring {
    const struct table_edit *edit;
    enum role role;
    struct node_set nodes;
    struct id_parser *names; /* where ids are strings; then the blocks are read in turn */
    struct column *result;
    atomic_bool changed;
};

static bool read_end(const struct rewiring *job, struct span cell, const uint64_t *old,
                     uint64_t *end, struct error *err)
{
    if (job->names)
        return id_parser_end(job->names, cell, end, err);
    if (id_read(cell, end) && node_set_has(&job->nodes, *end))
        return true;
    struct id_parser numbers = id_parser_for(job->edit->request->graph, SCOPE_NODES, NULL);
    bool ok = id_parser_end(&numbers, cell, end, err) &&
              ((old && *end == *old) || refuse_endpoint(*end, err));
    id_parser_free(&numbers);
    return ok;
}

static bool rewire_block(void *context, size_t task, struct error *err)
{
    struct rewiring *job = context;
    const struct table_edit *edit = job->edit;
    size_t index = (size_t)slot_list_at(&edit->blocks, task);
    struct block_rows block;
    struct block *old =
        block_rows_open(&block, edit, index, err) ? column_block(job->result, index, err) : NULL;
    struct block *changed = NULL;
    bool ok = old;
    for (size_t i = 0; ok && i < block.count; i++) {
        const struct table_row *row = &edit->table.rows[block.rows[i]];
        uint32_t at = row_of(edit->slots[block.rows[i]]);
        size_t cell = (size_t)at * 2 + (job->role == ROLE_TARGET);
        const uint64_t *was = (const uint64_t *)(const void *)old->data + cell;
        uint64_t end;
        ok = read_end(job, table_row_cell(row), existed(&block, at) ? was : NULL, &end, err) ||
             refusal_at(err, row->line);
        if (!ok || end == *was)
            continue;
        if (!changed && (changed = block_new_fixed(ENDPOINTS_TYPE, old->rows, err)))
            memcpy(changed->data, old->data, old->rows * sizeof(struct endpoints));
        if ((ok = changed))
            memcpy(changed->data + cell * sizeof end, &end, sizeof end);
    }
    if (ok && changed) {
        column_set_block(job->result, index, changed);
        job->changed = true;
    }
    release(changed);
    release(old);
    release(block.present);
    return ok;
}

static bool set_ends(const struct table_edit *edit, struct graph *work, enum role role,
                     struct error *err)
{
    struct id_parser names = id_parser_for(edit->request->graph, SCOPE_NODES, NULL);
    struct rewiring job = {edit, role, .names = names.reader.ids ? &names : NULL,
                           .result = column_copy(work->endpoints, err)};
    size_t count = slot_list_count(&edit->blocks);
    bool ok = job.result && (job.names || (node_set_load(&job.nodes, work, err) &&
                                           parallel_for(count, rewire_block, &job, err)));
    for (size_t task = 0; ok && job.names && task < count; task++)
        ok = rewire_block(&job, task, err);
    if (ok && job.changed)
        graph_set_column(&work->endpoints, job.result);
    release(job.result);
    node_set_free(&job.nodes);
    id_parser_free(&names);
    return ok;
}

static bool check_named_block(const struct table_edit *edit, const struct graph *work, size_t index,
                              struct error *err)
{
    struct block_rows block;
    struct block *pairs = block_rows_open(&block, edit, index, err)
                              ? column_block(work->endpoints, index, err)
                              : NULL;
    struct block *before =
        pairs && block.present ? column_block(edit->request->graph->endpoints, index, err) : NULL;
    bool ok = pairs && (before || !block.present);
    for (size_t i = 0; ok && i < block.count; i++) {
        uint32_t at = row_of(edit->slots[block.rows[i]]);
        bool is_old = before && existed(&block, at);
        struct endpoints old = is_old ? endpoints_of_row(before, at) : (struct endpoints){0};
        ok = node_set_joins(&(struct node_set){.named = work}, endpoints_of_row(pairs, at),
                            is_old ? &old : NULL, err) ||
             refusal_at(err, edit->table.rows[block.rows[i]].line);
    }
    release(before);
    release(pairs);
    release(block.present);
    return ok;
}

/* Whether an edge may lack a target depends on its source, so this waits for both columns. */
static bool check_named_pairs(const struct table_edit *edit, const struct graph *work,
                              struct error *err)
{
    if (!work->scopes[SCOPE_NODES].ids || edit->scope != SCOPE_EDGES ||
        work->endpoints == edit->request->graph->endpoints)
        return true;
    bool ok = true;
    for (size_t i = 0; ok && i < slot_list_count(&edit->blocks); i++)
        ok = check_named_block(edit, work, (size_t)slot_list_at(&edit->blocks, i), err);
    return ok;
}

static bool apply_heading(struct table_edit *edit, struct graph *work,
                          const struct heading *heading, struct error *err)
{
    if (heading->role == ROLE_SOURCE || heading->role == ROLE_TARGET)
        return set_ends(edit, work, heading->role, err);
    struct edit_target target = {.form = FORM_TABLE, .scope = edit->scope, .name = heading->name};
    struct text_origin origin = {edit->options.name, edit->options.notices,
                                 .separator = edit->table.separator,
                                 .partial = leaves_lines_out(edit->request->target)};
    struct entry_source source = {read_cells, edit, STYLE_CELL, .origin = &origin,
                                  .blocks = &edit->blocks};
    struct column *column = attribute_filled(work, &target, source, edit->request->rules, err);
    bool ok = column && batch_set(&edit->batch, heading->name, column, err);
    release(column);
    return ok;
}

static bool find_lines(struct table_edit *edit, struct lines *lines, struct error *err)
{
    const struct edit_request *request = edit->request;
    *lines = (struct lines){request->text, lines_left_out(request->graph, request->target)};
    if (!request->target->appended)
        return true;
    if (!table_header_print(&edit->with_header, old_elements(edit), edit->scope, err))
        return false;
    buffer_add(&edit->with_header, request->text.data, request->text.size);
    lines->rest = buffer_span(&edit->with_header);
    return buffer_ok(&edit->with_header, err);
}

static bool read_table(struct table_edit *edit, struct error *err)
{
    const struct edit_request *request = edit->request;
    struct lines lines;
    if (!find_lines(edit, &lines, err) ||
        !table_options_for(request->graph, edit->scope, &edit->options, err))
        return false;
    edit->options.name = edit->scope == SCOPE_EDGES ? "edges/table.tsv" : "nodes/table.tsv";
    edit->options.notices = request->target->notices;
    return table_read(&edit->table, lines, &edit->options, err) &&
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
    id_set_free(&edit.ids);
    free(edit.by_block);
    free(edit.block_starts);
    buffer_free(&edit.blocks);
    buffer_free(&edit.with_header);
    return ok;
}
