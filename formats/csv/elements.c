/* Collects the nodes that the two sheets name, gives each a slot, and adds the edges. */
#include "formats/csv/build.h"

#include "model/base/escape.h"
#include "model/base/lines.h"
#include "model/base/number.h"
#include "model/base/progress.h"
#include "model/graph/rows.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#define SAMPLE_SIZE 1000

struct roster {
    const struct csv_sheet *edges;
    const struct csv_sheet *nodes;
    size_t mention_count;
    /* A slot for both ends of each edge, then for each row of `nodes`, then for each lone id. */
    uint32_t *mentions;
    struct span *lone_ids;
    uint64_t slots;
    uint64_t count;
    char *present;
    struct dictionary *names; /* NULL while the ids are numbers */
};

static size_t end_count(const struct roster *roster)
{
    return 2 * roster->edges->table.row_count;
}

static size_t first_lone(const struct roster *roster)
{
    return end_count(roster) + roster->nodes->table.row_count;
}

static struct span mention(const struct roster *roster, size_t index)
{
    if (index >= first_lone(roster))
        return roster->lone_ids[index - first_lone(roster)];
    return index < end_count(roster) ? csv_sheet_key(roster->edges, index / 2, index % 2)
                                     : csv_sheet_key(roster->nodes, index - end_count(roster), 0);
}

/* pandas writes 7.0 for 7 once a column has had a gap. */
static struct span without_zero_fraction(struct span id)
{
    if (id.size > 2 && memcmp(id.data + id.size - 2, ".0", 2) == 0)
        id.size -= 2;
    return id;
}

static bool parse_number(struct span id, uint64_t *number)
{
    id = without_zero_fraction(id);
    bool plain = id.data[0] >= '0' && id.data[0] <= '9' && (id.data[0] != '0' || id.size == 1);
    return plain && number_parse_u64(id.data, id.data + id.size, number) == id.data + id.size;
}

/* The same without a loop, for a cell of up to eight digits in a row of at least eight bytes. */
static inline bool parse_short_number(struct span row, struct span cell, uint64_t *number)
{
    const uint64_t ones = UINT64_MAX / 0xff;
    uint64_t word;
    if (cell.size == 0 || cell.size > sizeof word || row.size < sizeof word ||
        (cell.data[0] == '0' && cell.size > 1))
        return false;
    size_t start = (size_t)(cell.data - row.data);
    size_t back = start + sizeof word > row.size ? start + sizeof word - row.size : 0;
    memcpy(&word, cell.data - back, sizeof word);
    word = (word ^ ones * '0') >> 8 * back << 8 * (sizeof word - cell.size);
    if ((word | (word + ones * 6)) & ones * 0xf0)
        return false;
    word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ff;
    word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffff;
    *number = (uint32_t)(word * 10000 + (word >> 32));
    return true;
}

static inline bool parse_mention(const struct roster *roster, size_t index, uint64_t *number)
{
    if (index < end_count(roster)) {
        const struct table *table = &roster->edges->table;
        struct span row = table->rows[index / 2].rest;
        if (parse_short_number(row, cells_at(row, table->keys[index % 2]), number))
            return true;
    }
    return parse_number(mention(roster, index), number);
}

struct numbering {
    const struct roster *roster;
    _Atomic uint64_t highest;
    atomic_size_t first_name; /* the first mention that is no number, or their count */
};

/* Numbers that are too large for a slot are cut off here, and read again as names. */
static bool read_numbers(void *context, size_t first, size_t end, struct error *err)
{
    (void)err;
    struct numbering *job = context;
    const struct roster *roster = job->roster;
    uint64_t highest = 0;
    size_t i = first;
    memory_will_fill(roster->mentions + first, (end - first) * sizeof *roster->mentions);
    for (uint64_t number; i < end && parse_mention(roster, i, &number); i++) {
        roster->mentions[i] = (uint32_t)number;
        highest = highest < number ? number : highest;
    }
    for (uint64_t known = job->highest;
         known < highest && !atomic_compare_exchange_weak(&job->highest, &known, highest);)
        continue;
    for (size_t known = job->first_name;
         i < end && i < known && !atomic_compare_exchange_weak(&job->first_name, &known, i);)
        continue;
    return true;
}

static bool mark_present(struct roster *roster, uint64_t slots, struct error *err)
{
    free(roster->present);
    roster->slots = roster->mention_count > 0 ? slots : 0;
    if (!(roster->present = calloc(slots + 1, 1)))
        return error_memory(err);
    char *present = roster->present;
    for (const uint32_t *at = roster->mentions, *end = at + roster->mention_count; at < end; at++)
        present[*at] = 1;
    roster->count = text_count((struct span){present, (size_t)slots}, 1);
    return true;
}

static bool read_some_names(struct roster *roster, size_t first, size_t end, bool numbers,
                            struct error *err)
{
    for (struct span ids[DICTIONARY_BATCH]; first < end; first += DICTIONARY_BATCH) {
        size_t count = end - first < DICTIONARY_BATCH ? end - first : DICTIONARY_BATCH;
        for (size_t i = 0; i < count; i++) {
            struct span id = mention(roster, first + i);
            ids[i] = numbers ? without_zero_fraction(id) : id;
        }
        dictionary_prefetch(roster->names, ids, count);
        for (size_t i = 0; i < count; i++) {
            int32_t code = (int32_t)dictionary_count(roster->names);
            if (!dictionary_code(roster->names, ids[i], &code) &&
                !dictionary_add(roster->names, code, ids[i], err))
                return false;
            roster->mentions[first + i] = (uint32_t)code;
        }
        progress_report("matching ids", first, end);
    }
    return true;
}

/* In the order of the node table, then of the lone ids, and then of the edges. */
static bool read_names(struct roster *roster, bool numbers, struct error *err)
{
    return (roster->names = dictionary_new(err)) &&
           read_some_names(roster, end_count(roster), roster->mention_count, numbers, err) &&
           read_some_names(roster, 0, end_count(roster), numbers, err) &&
           mark_present(roster, dictionary_count(roster->names), err);
}

/* A stray word among numbers is more likely a note or a total than a node. */
static void tell_of_stray_name(const struct roster *roster, size_t stray)
{
    size_t looked_at = end_count(roster) < SAMPLE_SIZE ? end_count(roster) : SAMPLE_SIZE;
    size_t numbers = 0;
    for (size_t i = 0; i < looked_at; i++)
        numbers += parse_number(mention(roster, i), &(uint64_t){0});
    if (2 * numbers <= looked_at || stray >= first_lone(roster))
        return;
    bool is_end = stray < end_count(roster);
    const struct csv_sheet *sheet = is_end ? roster->edges : roster->nodes;
    struct span id = mention(roster, stray);
    notice(sheet->options->notices, "%s:%" PRIu32 ": all ids are read as names, because of %s",
           sheet->name, sheet->table.rows[is_end ? stray / 2 : stray - end_count(roster)].line,
           QUOTE(id.data, id.size));
}

static bool assign_slots(struct roster *roster, struct error *err)
{
    struct numbering job = {roster, 0, roster->mention_count};
    if (!table_for_rows(roster->mention_count, read_numbers, &job, err))
        return false;
    uint64_t highest = job.highest;
    if (job.first_name < roster->mention_count) {
        tell_of_stray_name(roster, job.first_name);
        return read_names(roster, false, err);
    }
    if (numbers_are_dense(highest, roster->mention_count)) {
        if (!mark_present(roster, highest + 1, err))
            return false;
        if (numbers_are_dense(highest, roster->count))
            return true;
    }
    notice(roster->edges->options->notices,
           "%s: the ids reach %" PRIu64 ", too far for so few nodes, so they are read as names",
           roster->edges->name, highest);
    return read_names(roster, true, err);
}

static bool index_rows(const struct roster *roster, uint32_t *rows, struct error *err)
{
    const struct csv_sheet *nodes = roster->nodes;
    for (uint64_t slot = 0; slot < roster->slots; slot++)
        rows[slot] = NOT_LISTED;
    for (size_t row = 0; row < nodes->table.row_count; row++) {
        uint32_t *known = &rows[roster->mentions[end_count(roster) + row]];
        if (*known != NOT_LISTED) {
            struct span id = csv_sheet_key(nodes, row, 0);
            error_set(err, EINVAL, "line %" PRIu32 " has the id %s too; keep one row for each node",
                      nodes->table.rows[*known].line, QUOTE(id.data, id.size));
            return csv_sheet_refuse(nodes, nodes->table.rows[row].line, err);
        }
        *known = (uint32_t)row;
    }
    return true;
}

/* If the edges use none of the table's ids, the wrong column was taken for them. */
static bool check_unlisted(const struct roster *roster, const uint32_t *rows, struct error *err)
{
    const struct csv_sheet *nodes = roster->nodes;
    if (!nodes->name)
        return true;
    size_t first = 0;
    size_t listed_ends = 0;
    for (size_t i = end_count(roster); i-- > 0;) {
        listed_ends += rows[roster->mentions[i]] != NOT_LISTED;
        first = rows[roster->mentions[i]] == NOT_LISTED ? i : first;
    }
    if (listed_ends == end_count(roster))
        return true;
    struct span id = mention(roster, first);
    uint32_t line = roster->edges->table.rows[first / 2].line;
    if (listed_ends == 0 && nodes->table.row_count > 0) {
        error_set(err, EINVAL,
                  "neither %s nor any other end is an id in %s; name the column that has "
                  "them with --id",
                  QUOTE(id.data, id.size), nodes->name);
        return csv_sheet_refuse(roster->edges, line, err);
    }
    notice(nodes->options->notices,
           "%s:%" PRIu32 ": %s is not in %s, so its values are missing (%" PRIu64 " such in all)",
           roster->edges->name, line, QUOTE(id.data, id.size), nodes->name,
           roster->count - nodes->table.row_count);
    return true;
}

static struct column *names_column(const struct dictionary *names, struct error *err)
{
    size_t count = dictionary_count(names);
    struct column *column = column_filled(IDS_TYPE, count, (struct cell){.missing = true}, err);
    struct block_builder builder = {.type = IDS_TYPE};
    struct buffer id = {0};
    bool ok = column;
    for (size_t index = 0; ok && index < blocks_for(count); index++) {
        for (uint32_t row = 0; row < rows_in_block(count, index); row++) {
            id.size = 0;
            escape_undo(&id, dictionary_at(names, index * BLOCK_ROWS + row).label, ESCAPE_PLAIN);
            block_builder_add(&builder, (struct cell){id.data, id.size, false});
        }
        struct block *block = block_builder_finish(&builder, err);
        ok = block && buffer_ok(&id, err);
        column_set_block(column, index, block);
        release(block);
    }
    block_builder_free(&builder);
    buffer_free(&id);
    if (ok)
        return column;
    release(column);
    return NULL;
}

/* The ends stay as they were read, at half the size, and become blocks when they are wanted. */
struct ends_loader {
    struct column_loader base;
    uint32_t *ends;
    uint64_t slots;
};

static struct block *load_ends(struct column_loader *base, size_t index, struct error *err)
{
    const struct ends_loader *loader = (const struct ends_loader *)base;
    struct block *block = block_new_fixed(ENDPOINTS_TYPE, rows_in_block(loader->slots, index), err);
    if (!block)
        return NULL;
    const uint32_t *ends = loader->ends + index * BLOCK_ROWS * 2;
    struct endpoints *pairs = (void *)block->data;
    for (size_t row = 0, rows = block->rows; row < rows; row++)
        pairs[row] = (struct endpoints){ends[2 * row], ends[2 * row + 1]};
    return block;
}

static void destroy_ends_loader(void *object)
{
    free(((struct ends_loader *)object)->ends);
    free(object);
}

/* Takes over the roster's mentions. */
static struct column *ends_column(struct roster *roster, struct error *err)
{
    struct ends_loader *loader = shared_new(sizeof *loader, destroy_ends_loader, err);
    if (!loader)
        return NULL;
    loader->base.load = load_ends;
    loader->base.regular = true;
    loader->ends = roster->mentions;
    loader->slots = roster->edges->table.row_count;
    roster->mentions = NULL;
    struct column *column = column_lazy(ENDPOINTS_TYPE, loader->slots, NULL, &loader->base, err);
    release(loader);
    return column;
}

static bool fill_graph(struct graph *graph, struct roster *roster, struct error *err)
{
    struct elements *nodes = &graph->scopes[SCOPE_NODES];
    struct elements *edges = &graph->scopes[SCOPE_EDGES];
    nodes->slots = roster->slots;
    nodes->count = roster->count;
    edges->slots = edges->count = roster->edges->table.row_count;
    return graph_take_column(&nodes->present,
                             rows_column(PRESENT_TYPE, nodes->slots, roster->present, err)) &&
           (!roster->names || graph_take_column(&nodes->ids, names_column(roster->names, err))) &&
           graph_take_column(&edges->present, column_filled(PRESENT_TYPE, edges->slots,
                                                            (struct cell){"\1", 1, false}, err)) &&
           graph_take_column(&graph->endpoints, ends_column(roster, err));
}

static bool list_mentions(struct roster *roster, struct error *err)
{
    struct span lines = buffer_span(&roster->edges->lone_ids);
    size_t lone_count = text_count(lines, '\n');
    roster->mention_count = first_lone(roster) + lone_count;
    roster->mentions = bounded_calloc(roster->mention_count + 1, sizeof *roster->mentions);
    roster->lone_ids = bounded_calloc(lone_count + 1, sizeof *roster->lone_ids);
    if (!roster->mentions || !roster->lone_ids)
        return error_memory(err);
    for (size_t i = 0; i < lone_count; i++)
        roster->lone_ids[i] = text_cut(&lines, '\n');
    return true;
}

bool csv_add_elements(struct graph *graph, const struct csv_sheet *edges,
                      const struct csv_sheet *nodes, uint32_t **node_rows, struct error *err)
{
    struct roster roster = {.edges = edges, .nodes = nodes};
    bool ok = list_mentions(&roster, err) && assign_slots(&roster, err);
    *node_rows = ok ? calloc(roster.slots + 1, sizeof **node_rows) : NULL;
    ok = ok && (*node_rows ? index_rows(&roster, *node_rows, err) : error_memory(err)) &&
         check_unlisted(&roster, *node_rows, err) && fill_graph(graph, &roster, err);
    release(roster.names);
    free(roster.present);
    free(roster.mentions);
    free(roster.lone_ids);
    return ok;
}
