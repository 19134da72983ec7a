#include "formats/nexus/engine/carry.h"

#include "formats/nexus/engine/chains.h"
#include "formats/nexus/engine/engine.h"
#include "formats/nexus/engine/external_ids.h"
#include "formats/nexus/engine/fulltext.h"
#include "formats/nexus/engine/keys.h"
#include "formats/nexus/extras.h"
#include "formats/nexus/journal.h"
#include "formats/nexus/mapping.h"
#include "model/base/bounds.h"
#include "model/graph/rows.h"

#include <stdlib.h>
#include <unistd.h>

static bool is_table(struct catalog_table table, const char *name)
{
    return strcmp(table.name, name) == 0;
}

void carry_keys(const struct engine *from, struct buffer *edits)
{
    struct catalog_table table = catalog_table(from->catalog, "key_name_to_id");
    for (size_t i = 0; i < table.count; i++) {
        catalog_put(edits, table.name, table.rows[i].key, table.rows[i].value);
        catalog_put(edits, "key_id_to_name", table.rows[i].value, table.rows[i].key);
    }
}

/* Not the external id of a removed node, nor a constraint or index of a label that was left out. */
static bool row_applies(struct catalog_table table, struct catalog_row row,
                        const struct graph *graph, bool *applies, struct error *err)
{
    *applies = true;
    if (is_table(table, NODE_TO_EXTERNAL_TABLE) || is_table(table, EXTERNAL_TO_NODE_TABLE)) {
        struct span node = is_table(table, NODE_TO_EXTERNAL_TABLE) ? row.key : row.value;
        return node.size != sizeof(uint64_t) ||
               graph_has(graph, SCOPE_NODES, load_u64(node.data), applies, err);
    }
    if (is_table(table, CONSTRAINTS_TABLE) || is_table(table, CONSTRAINT_IDS_TABLE) ||
        is_table(table, PROPERTY_INDEXES_TABLE)) {
        const char *pair = keys_pair_of(table, row);
        *applies = !pair || load_u32(pair) < LABELS_MAX;
    }
    return true;
}

static bool add_table(struct catalog_table table, const struct graph *graph,
                      const struct notices *notices, struct buffer *edits, struct error *err)
{
    size_t left_out = 0;
    for (size_t i = 0; i < table.count; i++) {
        bool applies;
        if (!row_applies(table, table.rows[i], graph, &applies, err))
            return false;
        if (applies)
            catalog_put(edits, table.name, table.rows[i].key, table.rows[i].value);
        left_out += !applies;
    }
    if (left_out > 0 &&
        (is_table(table, CONSTRAINTS_TABLE) || is_table(table, PROPERTY_INDEXES_TABLE)))
        notice(notices, "the %s of labels that are left out go with them: %zu in all",
               is_table(table, CONSTRAINTS_TABLE) ? "constraints" : "indexes", left_out);
    return true;
}

static bool patch_catalog(const struct engine *from, const struct graph *graph,
                          const struct notices *notices, struct patch *patch, struct error *err)
{
    struct buffer edits = {0};
    bool ok = true;
    for (size_t i = 0; ok && from->catalog && i < from->catalog->table_count; i++)
        if (nexus_table_is_extra(from->catalog->tables[i].name))
            ok = add_table(from->catalog->tables[i], graph, notices, &edits, err);
    struct catalog *catalog = NULL;
    ok = ok && buffer_ok(&edits, err) &&
         (edits.size == 0 || (catalog = catalog_patch(patch, &edits, err)));
    release(catalog);
    buffer_free(&edits);
    return ok;
}

/* A removed record at the head of a chain widens the engine's search; see chains.c. */
static bool restore_removed_head(const struct graph *graph, uint64_t node, uint64_t link,
                                 struct record_edit *rels, char *marked, struct error *err)
{
    bool node_present;
    bool head_present;
    if (link == 0 || link > rels->records.count)
        return true;
    if (!graph_has(graph, SCOPE_NODES, node, &node_present, err) ||
        !graph_has(graph, SCOPE_EDGES, link - 1, &head_present, err))
        return false;
    if (!node_present || head_present)
        return true;
    struct rel_record *head = record_edit_at(rels, link - 1, err);
    if (!head)
        return false;
    head->source = head->target = node;
    marked[node] = 1;
    return true;
}

static bool restore_removed_heads(const struct engine *from, const struct graph *graph,
                                  struct record_edit edits[SCOPE_GRAPH], struct error *err)
{
    struct records old = engine_records(from, SCOPE_NODES);
    char *marked = bounded_calloc(old.count + 1, 1);
    if (!marked)
        return error_memory(err);
    bool ok = true;
    for (size_t index = 0; ok && index < blocks_for(old.count); index++) {
        struct node_record *nodes = records_block(old, index, err);
        ok = nodes;
        for (uint32_t row = 0; ok && row < rows_in_block(old.count, index); row++)
            ok = restore_removed_head(graph, (uint64_t)index * BLOCK_ROWS + row,
                                      nodes[row].first_link, &edits[SCOPE_EDGES], marked, err);
        free(nodes);
    }
    ok = ok && (bytes_are_zero(marked, old.count) ||
                chains_relink(&edits[SCOPE_NODES], &edits[SCOPE_EDGES],
                              (struct span){marked, old.count}, err));
    free(marked);
    return ok;
}

/* The ids of removed elements stay used up, as a full-text index may still hold them. */
static bool patch_records(const struct engine *from, const struct engine *made,
                          struct patch patches[STORE_COUNT], struct error *err)
{
    struct record_edit edits[SCOPE_GRAPH];
    bool ok = true;
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        edits[scope] = (struct record_edit){.records = engine_records(made, scope)};
        ok = ok && (from->counts[scope] <= made->counts[scope] ||
                    record_edit_at(&edits[scope], from->counts[scope] - 1, err));
    }
    ok = ok && restore_removed_heads(from, made->container.graph, edits, err) &&
         record_edit_patch(&edits[SCOPE_NODES], &patches[STORE_NODES], err) &&
         record_edit_patch(&edits[SCOPE_EDGES], &patches[STORE_RELS], err);
    record_edit_free(&edits[SCOPE_NODES]);
    record_edit_free(&edits[SCOPE_EDGES]);
    return ok;
}

/* The graph is worth having without them, so a failure is only a notice. */
static void copy_fulltext(int from, const struct folder *into)
{
    int to = -1;
    struct error err;
    bool ok = (mkdirat(into->descriptor, "indexes", ACCESSPERMS) == 0 &&
               mkdirat(into->descriptor, FULLTEXT_PATH, S_IRWXU) == 0 &&
               (to = folder_descend(into->descriptor, FULLTEXT_PATH)) >= 0) ||
              error_errno(&err, "cannot make " FULLTEXT_PATH);
    ok = ok && folder_copy(from, to, (struct folder_copy){.follow = true}, &err);
    if (to >= 0)
        close(to);
    if (ok)
        return;
    (void)folder_remove(into->descriptor, "indexes");
    notice(into->notices, "the full-text indexes are not converted: %s", err.message);
}

static bool has_fewer_elements(const struct graph *graph, const struct graph *other)
{
    return graph->scopes[SCOPE_NODES].count < other->scopes[SCOPE_NODES].count ||
           graph->scopes[SCOPE_EDGES].count < other->scopes[SCOPE_EDGES].count;
}

bool carry_rest(const struct engine *from, const struct engine *made, const struct folder *into,
                struct error *err)
{
    struct patch patches[STORE_COUNT];
    for (size_t i = 0; i < STORE_COUNT; i++)
        patches[i] = (struct patch){.store = made->stores[i]};
    bool ok =
        patch_catalog(from, made->container.graph, into->notices, &patches[STORE_CATALOG], err) &&
        patch_records(from, made, patches, err) && journal_commit(into, patches, STORE_COUNT, err);
    for (size_t i = 0; i < STORE_COUNT; i++)
        patch_free(&patches[i]);
    if (!ok || engine_origin(from)->fulltext_folder < 0)
        return ok;
    if (has_fewer_elements(made->container.graph, from->container.graph))
        notice(into->notices, "the full-text indexes are not converted, as they hold text of "
                              "elements that are left out; create them again");
    else
        copy_fulltext(engine_origin(from)->fulltext_folder, into);
    return ok;
}

static void tell_table(struct catalog_table table, const struct notices *notices)
{
    static const struct {
        const char *table;
        const char *holds; /* NULL: the same as another */
        const char *chunk;
    } known[] = {
        {NODE_TO_EXTERNAL_TABLE, "external ids", EXTERNAL_IDS_CHUNK},
        {CONSTRAINTS_TABLE, "constraints", "catalog." CONSTRAINTS_TABLE},
        {PROPERTY_INDEXES_TABLE, "property indexes", "catalog." PROPERTY_INDEXES_TABLE},
        {EXTERNAL_TO_NODE_TABLE, NULL, NULL},
        {CONSTRAINT_IDS_TABLE, NULL, NULL},
    };
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        if (!is_table(table, known[i].table))
            continue;
        if (known[i].holds && table.count > 0)
            notice(notices,
                   "the %s are carried only to the format nexus; `heliosfs cat SOURCE chunks/%s` "
                   "lists them",
                   known[i].holds, known[i].chunk);
        return;
    }
    nexus_tell_table_left(table, notices);
}

void carry_tell_left_behind(const struct container *container, const struct graph *graph,
                            const struct format *to, const struct notices *notices)
{
    (void)graph;
    const struct engine *engine = engine_of(container);
    const struct engine *origin = engine_origin(engine);
    if (to != &nexus_format) {
        for (size_t i = 0; engine->catalog && i < engine->catalog->table_count; i++)
            tell_table(engine->catalog->tables[i], notices);
        for (size_t i = 0; i < fulltext_count(&origin->fulltext); i++) {
            const char *name = fulltext_at(&origin->fulltext, i)->name;
            notice(notices, "the full-text index %s is carried only to the format nexus",
                   QUOTE(name, strlen(name)));
        }
    }
    if (origin->has_unshown_keys)
        notice(notices, "the properties that are not shown are not converted");
    if (origin->databases.size > 0)
        notice(notices,
               "the other databases are not converted: %s; convert each one's subdirectory",
               origin->databases.data);
    if (origin->has_accounts)
        notice(notices,
               "the server's API keys and audit logs, in auth/ and audit/, are not converted");
}
