/* table.tsv: its ids settle which elements there are, and then it is read a column at a time. */
#include "model/attribute_batch.h"
#include "model/edit/attribute.h"
#include "model/edit/forms.h"
#include "model/edit/id_parser.h"
#include "model/edit/structure.h"
#include "model/edit/table_header.h"
#include "model/edit/table_text.h"
#include "model/lines.h"
#include "model/rows.h"

#include <errno.h>
#include <stdlib.h>

#define NO_SLOT UINT32_MAX

struct row {
    struct span rest; /* from the current column on; NULL data once the row has ended */
    uint32_t line;
    uint32_t slot;
};

struct table {
    const struct edit_request *request;
    enum scope scope;
    struct table_header header;
    struct row *rows;
    size_t row_count;
    struct id_parser parser;
    struct id_set ids;
    struct attribute_batch batch;
    uint32_t *row_of_slot; /* for each slot in `ids` */
    char *existed;         /* for each slot: it was present before */
};

static const struct elements *old_elements(const struct table *table)
{
    return &table->request->graph->scopes[table->scope];
}

static bool read_row(struct table *table, struct row *row, struct error *err)
{
    struct span id;
    uint64_t slot;
    if (!table_header_fit(&table->header, row->rest, &id, err))
        return false;
    if (id.size == 0)
        return true;
    if (!id_parser_claim(&table->parser, id, &table->ids, &slot, err))
        return false;
    row->slot = (uint32_t)slot;
    return true;
}

static bool read_rows(struct table *table, struct lines lines, struct error *err)
{
    struct buffer rows = {0};
    struct span line;
    bool ok = true;
    while (ok && lines_next_filled(&lines, &line)) {
        struct row row = {line, (uint32_t)lines.number, NO_SLOT};
        ok = read_row(table, &row, err) || refusal_at(err, lines.number);
        buffer_add(&rows, &row, sizeof row);
    }
    table->rows = (void *)rows.data;
    table->row_count = rows.size / sizeof *table->rows;
    return ok && buffer_ok(&rows, err);
}

static bool give_free_ids(struct table *table, struct error *err)
{
    uint64_t next;
    if (!structure_fresh_id(old_elements(table), table->request->rules, &next, err))
        return false;
    if (next < table->ids.flags.size)
        next = table->ids.flags.size;
    for (size_t i = 0; i < table->row_count; i++) {
        struct row *row = &table->rows[i];
        if (row->slot != NO_SLOT)
            continue;
        if ((old_elements(table)->ids && !id_parser_add_fresh(&table->parser, &next, err)) ||
            !id_set_add(&table->ids, old_elements(table), next, err))
            return refusal_at(err, row->line);
        row->slot = (uint32_t)next++;
    }
    return true;
}

static bool index_rows(struct table *table, struct error *err)
{
    size_t slots = table->ids.flags.size;
    table->row_of_slot = bounded_calloc(slots + 1, sizeof *table->row_of_slot);
    if (!table->row_of_slot)
        return error_memory(err);
    table->existed = rows_flatten(old_elements(table)->present, slots, err);
    if (!table->existed)
        return false;
    const bool *has = table->header.has;
    bool can_add = table->scope != SCOPE_EDGES || (has[ROLE_SOURCE] && has[ROLE_TARGET]);
    for (size_t i = 0; i < table->row_count; i++) {
        const struct row *row = &table->rows[i];
        table->row_of_slot[row->slot] = (uint32_t)i;
        if (!can_add && !table->existed[row->slot]) {
            error_set(err, EINVAL, "this is a new edge; give the table source and target columns");
            return refusal_at(err, row->line);
        }
    }
    return true;
}

static bool settle_elements(struct table *table, struct graph *draft, struct error *err)
{
    struct turnover turnover = {0};
    bool ok = give_free_ids(table, err) && index_rows(table, err) &&
              turnover_to(&table->ids, old_elements(table), &turnover, err) &&
              turnover_apply(&turnover, draft, table->scope, table->request->rules, err) &&
              id_parser_store(&table->parser, draft, err);
    turnover_free(&turnover);
    return ok;
}

static struct span current_cell(const struct row *row)
{
    struct span rest = row->rest;
    return rest.data ? text_cut(&rest, '\t') : span_of("");
}

static void next_column(struct table *table)
{
    for (size_t i = 0; i < table->row_count; i++) {
        struct span *rest = &table->rows[i].rest;
        size_t size = rest->size;
        if (text_cut(rest, '\t').size == size)
            *rest = (struct span){0};
    }
}

static bool read_cells(const void *context, size_t index, struct entries *out, struct error *err)
{
    (void)err;
    const struct table *table = context;
    for (uint32_t i = 0; i < BLOCK_ROWS; i++) {
        uint64_t slot = (uint64_t)index * BLOCK_ROWS + i;
        if (!id_set_has(&table->ids, slot))
            continue;
        const struct row *row = &table->rows[table->row_of_slot[slot]];
        out->rows[i] = (struct entry){current_cell(row), row->line, .fresh = !table->existed[slot],
                                      .absent = !row->rest.data};
    }
    return true;
}

static bool set_ends(const struct table *table, struct graph *draft, enum role role,
                     struct error *err)
{
    struct node_set nodes = {0};
    struct id_parser node_ids = id_parser_for(table->request->graph, SCOPE_NODES, NULL);
    struct endpoints *pairs = rows_flatten(draft->endpoints, 0, err);
    bool ok = pairs && node_set_load(&nodes, draft, err);
    for (size_t i = 0; ok && i < table->row_count; i++) {
        const struct row *row = &table->rows[i];
        uint64_t *end = role == ROLE_SOURCE ? &pairs[row->slot].source : &pairs[row->slot].target;
        uint64_t old = *end;
        ok = (id_parser_end(&node_ids, current_cell(row), end, err) &&
              (nodes.named || node_set_has(&nodes, *end) ||
               (table->existed[row->slot] && *end == old) || refuse_endpoint(*end, err))) ||
             refusal_at(err, row->line);
    }
    ok = ok && rows_unflatten(&draft->endpoints, pairs, err);
    id_parser_free(&node_ids);
    node_set_free(&nodes);
    free(pairs);
    return ok;
}

/* Whether an edge may lack a target depends on its source, so this waits for both columns. */
static bool check_named_pairs(const struct table *table, const struct graph *draft,
                              struct error *err)
{
    const struct column *before = table->request->graph->endpoints;
    if (!old_elements(table)->ids || table->scope != SCOPE_EDGES || draft->endpoints == before)
        return true;
    struct endpoints *old = rows_flatten(before, 0, err);
    struct endpoints *pairs = old ? rows_flatten(draft->endpoints, 0, err) : NULL;
    bool ok = pairs != NULL;
    for (size_t i = 0; ok && i < table->row_count; i++) {
        const struct row *row = &table->rows[i];
        ok = node_set_joins(&(struct node_set){.named = draft}, pairs[row->slot],
                            table->existed[row->slot] ? &old[row->slot] : NULL, err) ||
             refusal_at(err, row->line);
    }
    free(old);
    free(pairs);
    return ok;
}

static bool apply_heading(struct table *table, struct graph *draft, const struct heading *heading,
                          struct error *err)
{
    if (heading->role == ROLE_SOURCE || heading->role == ROLE_TARGET)
        return set_ends(table, draft, heading->role, err);
    if (heading->role != ROLE_ATTRIBUTE)
        return true;
    struct edit_target target = {.form = FORM_TABLE, .scope = table->scope, .name = heading->name};
    struct entry_source source = {.read = read_cells, .context = table, .style = STYLE_CELL};
    struct column *column = attribute_filled(draft, &target, source, table->request->rules, err);
    bool ok = column && batch_set(&table->batch, heading->name, column, err);
    release(column);
    return ok;
}

static bool apply_plain_table(struct table *table, struct graph *draft, struct span text,
                              struct error *err)
{
    struct lines lines = {.rest = text};
    struct span first;
    if (!lines_next_filled(&lines, &first))
        return refuse_emptying(err, "to remove every row, keep the header");
    if (!table_header_parse(&table->header, draft, table->scope, first, err))
        return refusal_at(err, lines.number);
    if (!read_rows(table, lines, err) || !settle_elements(table, draft, err))
        return false;
    size_t next = 0;
    for (size_t i = 0; i < table->header.count; i++) {
        const struct heading *heading = &table->header.headings[i];
        if (heading->role == ROLE_NONE)
            continue;
        for (; next < i; next++)
            next_column(table);
        if (!apply_heading(table, draft, heading, err))
            return refusal_in_column(heading, err);
    }
    return check_named_pairs(table, draft, err);
}

bool apply_table(struct graph *draft, const struct edit_request *request, struct error *err)
{
    struct table table = {.request = request, .scope = request->target->scope};
    table.parser = id_parser_for(request->graph, table.scope, request->rules);
    struct buffer storage = {0};
    struct span plain;
    bool ok = table_make_plain(request->text, &storage, &plain, err) &&
              apply_plain_table(&table, draft, plain, err);
    ok = batch_finish(&table.batch, ok, draft, table.scope, err);
    table_header_free(&table.header);
    id_parser_free(&table.parser);
    free(table.rows);
    buffer_free(&table.ids.flags);
    free(table.row_of_slot);
    free(table.existed);
    buffer_free(&storage);
    return ok;
}
