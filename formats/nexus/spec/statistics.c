#include "formats/nexus/spec/statistics.h"

#include "model/base/hash.h"
#include "model/base/number.h"
#include "model/edit/ids.h"

#include <stdio.h>
#include <stdlib.h>

enum measure {
    NODE_COUNT, /* of a label */
    REL_COUNT,  /* of a type */
    DEGREE,     /* of a label and a type */
    DISTINCT,   /* of a label and a key */
    MEASURES
};

static const char *const prefixes[MEASURES] = {"node_count:", "rel_count:", "avg_degree:", "ndv:"};

struct figure {
    enum measure measure;
    uint32_t ids[2];
    struct span stored; /* empty if the table lacks it */
    uint64_t value;
    bool known;
};

struct tally {
    const struct database *old;
    const struct database *new;
    const uint64_t *labels;
    uint64_t members[LABELS_MAX];
    uint64_t with_degree; /* label bits */
    struct buffer figures;
};

bool tags_differ(const struct graph *before, const struct graph *after, enum scope scope)
{
    return before->scopes[scope].present != after->scopes[scope].present ||
           mapping_tags(before, scope) != mapping_tags(after, scope);
}

/* Another program's figures may be stale; ours need redoing only where the graph has changed. */
static bool is_first_save(const struct database *old)
{
    return !old->container.origin;
}

static size_t figure_count(const struct tally *tally)
{
    return tally->figures.size / sizeof(struct figure);
}

static int figure_order(const void *a, const void *b)
{
    const struct figure *left = a;
    const struct figure *right = b;
    if (left->measure != right->measure)
        return left->measure < right->measure ? -1 : 1;
    size_t i = left->ids[0] == right->ids[0];
    return (left->ids[i] > right->ids[i]) - (left->ids[i] < right->ids[i]);
}

/* Among the first `count`, which are sorted. */
static struct figure *find(const struct tally *tally, size_t count, enum measure measure,
                           uint32_t first, uint32_t second)
{
    struct figure wanted = {.measure = measure, .ids = {first, second}};
    return count ? bsearch(&wanted, tally->figures.data, count, sizeof wanted, figure_order) : NULL;
}

static void sort_figures(struct tally *tally)
{
    if (figure_count(tally) > 0)
        qsort(tally->figures.data, figure_count(tally), sizeof(struct figure), figure_order);
}

struct figure_name {
    char text[48];
};

static struct figure_name name_of(const struct figure *figure)
{
    struct figure_name name;
    int size =
        snprintf(name.text, sizeof name.text, "%s%u", prefixes[figure->measure], figure->ids[0]);
    if (figure->measure >= DEGREE)
        (void)snprintf(name.text + size, sizeof name.text - (size_t)size, ":%u", figure->ids[1]);
    return name;
}

/* Rows of any other name are not ours. */
static bool parse_name(struct span name, struct figure *figure)
{
    while (figure->measure < MEASURES && !span_starts_with(name, prefixes[figure->measure]))
        figure->measure++;
    if (figure->measure == MEASURES)
        return false;
    const char *at = name.data + strlen(prefixes[figure->measure]) - 1;
    const char *end = name.data + name.size;
    for (size_t i = 0; i < 2 && at && at < end; i++) {
        uint64_t id = 0;
        at = number_parse_u64(at + 1, end, &id);
        figure->ids[i] = (uint32_t)id;
    }
    return span_equal(name, span_of(name_of(figure).text)) &&
           (figure->measure >= DEGREE || figure->ids[1] == 0) &&
           (figure->measure == REL_COUNT || figure->ids[0] < LABELS_MAX);
}

static bool list_figures(struct tally *tally, struct error *err)
{
    struct catalog_table table = catalog_table(tally->old->catalog, STATISTICS_TABLE);
    for (size_t i = 0; i < table.count; i++) {
        struct figure figure = {.stored = table.rows[i].value};
        if (!parse_name(table.rows[i].key, &figure))
            continue;
        buffer_add(&tally->figures, &figure, sizeof figure);
        if (figure.measure == DEGREE)
            tally->with_degree |= (uint64_t)1 << figure.ids[0];
    }
    sort_figures(tally);
    size_t stored = figure_count(tally);
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        const struct dictionary *names =
            mapping_tags(tally->new->container.graph, scope)->dictionary;
        for (size_t i = 0; i < dictionary_count(names); i++) {
            struct figure figure = {.measure = scope == SCOPE_NODES ? NODE_COUNT : REL_COUNT,
                                    .ids = {(uint32_t)dictionary_at(names, i).code}};
            if ((scope == SCOPE_EDGES || figure.ids[0] < LABELS_MAX) &&
                !find(tally, stored, figure.measure, figure.ids[0], 0))
                buffer_add(&tally->figures, &figure, sizeof figure);
        }
    }
    sort_figures(tally);
    return buffer_ok(&tally->figures, err);
}

static void count(struct tally *tally, enum measure measure, uint32_t first, uint32_t second)
{
    struct figure *figure = find(tally, figure_count(tally), measure, first, second);
    if (figure)
        figure->value++;
}

static bool count_rels(struct tally *tally, size_t index, struct error *err)
{
    const struct graph *graph = tally->new->container.graph;
    struct block *types = NULL;
    struct block *ends = NULL;
    struct block *present = column_block(graph->scopes[SCOPE_EDGES].present, index, err);
    bool ok = present &&
              (types = column_block_once(mapping_tags(graph, SCOPE_EDGES), index, err)) &&
              (!tally->with_degree || (ends = column_block_once(graph->endpoints, index, err)));
    for (uint32_t row = 0; ok && row < types->rows; row++) {
        if (!present->data[row])
            continue;
        uint32_t type = ((const uint32_t *)types->data)[row];
        count(tally, REL_COUNT, type, 0);
        uint64_t bits = ends ? tally->labels[endpoints_of_row(ends, row).source] : 0;
        for (bits &= tally->with_degree; bits; bits &= bits - 1)
            count(tally, DEGREE, (uint32_t)__builtin_ctzll(bits), type);
    }
    release(present);
    release(types);
    release(ends);
    return ok;
}

static int hash_order(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

static bool count_distinct(const struct tally *tally, const struct column *column,
                           struct figure *figure, struct error *err)
{
    struct buffer hashes = {0};
    bool ok = true;
    for (size_t index = 0; ok && column && index < blocks_for(column->slots); index++) {
        struct block *block = column_block(column, index, err);
        for (uint32_t row = 0; block && row < block->rows; row++) {
            struct cell cell = block_cell(block, row);
            if (!cell.missing && tally->labels[index * BLOCK_ROWS + row] >> figure->ids[0] & 1)
                buffer_add(&hashes, &(uint64_t){hash_span((struct span){cell.data, cell.size}, 0)},
                           sizeof(uint64_t));
        }
        ok = block;
        release(block);
    }
    uint64_t *sorted = (uint64_t *)hashes.data;
    size_t size = hashes.size / sizeof *sorted;
    if (size > 0)
        qsort(sorted, size, sizeof *sorted, hash_order);
    for (size_t i = 0; i < size; i++)
        figure->value += i == 0 || sorted[i] != sorted[i - 1];
    ok = ok && buffer_ok(&hashes, err);
    buffer_free(&hashes);
    return ok;
}

static bool measure_distinct(const struct tally *tally, struct figure *figure, struct error *err)
{
    const struct graph *before = tally->old->container.graph;
    const struct graph *after = tally->new->container.graph;
    struct buffer storage = {0};
    struct span key;
    const char *name = dictionary_label(tally->new->keys, (int32_t)figure->ids[1], &key)
                           ? mapping_attribute(SCOPE_NODES, key, &storage)
                           : NULL;
    const struct column *column = name ? graph_attribute(after, SCOPE_NODES, name) : NULL;
    figure->known = name && (is_first_save(tally->old) ||
                             column != graph_attribute(before, SCOPE_NODES, name) ||
                             tags_differ(before, after, SCOPE_NODES));
    bool ok =
        buffer_ok(&storage, err) && (!figure->known || count_distinct(tally, column, figure, err));
    buffer_free(&storage);
    return ok;
}

static bool settle(const struct tally *tally, struct figure *figure, bool rels_counted,
                   struct error *err)
{
    if (figure->measure == DISTINCT)
        return measure_distinct(tally, figure, err);
    figure->known = rels_counted || figure->measure == NODE_COUNT;
    uint64_t members = figure->measure == REL_COUNT ? 0 : tally->members[figure->ids[0]];
    if (figure->measure == NODE_COUNT)
        figure->value = members;
    else if (members > 0)
        figure->value /= members;
    return true;
}

bool statistics_update(struct buffer *edits, const struct database *old, const struct database *new,
                       const uint64_t *labels, struct error *err)
{
    const struct graph *before = old->container.graph;
    const struct graph *after = new->container.graph;
    struct tally tally = {.old = old, .new = new, .labels = labels};
    for (uint64_t id = 0; id < after->scopes[SCOPE_NODES].slots; id++)
        for (uint64_t bits = labels[id]; bits; bits &= bits - 1)
            tally.members[__builtin_ctzll(bits)]++;
    bool ok = list_figures(&tally, err);
    bool rels = is_first_save(old) || old->dangling != new->dangling ||
                tags_differ(before, after, SCOPE_EDGES) ||
                (tally.with_degree && (before->endpoints != after->endpoints ||
                                       tags_differ(before, after, SCOPE_NODES)));
    for (size_t index = 0; ok && rels && index < blocks_for(after->endpoints->slots); index++)
        ok = count_rels(&tally, index, err);
    for (size_t i = 0; ok && i < figure_count(&tally); i++) {
        struct figure *figure = (struct figure *)tally.figures.data + i;
        struct span value = {(const char *)&figure->value, sizeof figure->value};
        ok = settle(&tally, figure, rels, err);
        if (figure->known && !span_equal(value, figure->stored))
            catalog_put(edits, STATISTICS_TABLE, span_of(name_of(figure).text), value);
    }
    buffer_free(&tally.figures);
    return ok;
}
