#include "formats/nexus/engine/keys.h"

#include "formats/nexus/mapping.h"
#include "model/graph/ancestry.h"

#include <stdlib.h>

#define PAIR_BYTES (2 * sizeof(uint32_t))

static const char *const referring_tables[] = {CONSTRAINTS_TABLE, CONSTRAINT_IDS_TABLE,
                                               PROPERTY_INDEXES_TABLE};
#define REFERRING_TABLES COUNT_OF(referring_tables)

/* The names are borrowed from the two graphs. */
struct fate {
    uint32_t key;
    const char *old_name;
    const char *new_name; /* NULL if the attribute was removed */
    bool follows;
    uint32_t new_key; /* if it follows */
};

static struct fate *fate_at(const struct key_changes *changes, size_t index)
{
    return (struct fate *)changes->fates.data + index;
}

static size_t fate_count(const struct key_changes *changes)
{
    return changes->fates.size / sizeof(struct fate);
}

static const struct fate *move_of(const struct key_changes *changes, uint32_t key)
{
    for (size_t i = 0; i < fate_count(changes); i++)
        if (fate_at(changes, i)->key == key && fate_at(changes, i)->follows)
            return fate_at(changes, i);
    return NULL;
}

const char *keys_moved_to(const struct key_changes *changes, uint32_t key)
{
    const struct fate *move = move_of(changes, key);
    return move ? move->new_name : NULL;
}

const char *keys_pair_of(struct catalog_table table, struct catalog_row row)
{
    struct span pair = strcmp(table.name, CONSTRAINT_IDS_TABLE) == 0 ? row.value : row.key;
    return pair.size == PAIR_BYTES ? pair.data : NULL;
}

static bool is_referred_to(const struct catalog *catalog, uint32_t key)
{
    for (size_t t = 0; t < REFERRING_TABLES; t++) {
        struct catalog_table table = catalog_table(catalog, referring_tables[t]);
        for (size_t i = 0; i < table.count; i++) {
            const char *pair = keys_pair_of(table, table.rows[i]);
            if (pair && load_u32(pair + sizeof key) == key)
                return true;
        }
    }
    return false;
}

static bool find_key(const struct key_changes *changes, const char *attribute, uint32_t *key)
{
    return dictionary_code(changes->names, span_of(mapping_key(attribute)), (int32_t *)key);
}

static bool can_register(const struct key_changes *changes, const char *attribute)
{
    return strlen(mapping_key(attribute)) <= CATALOG_NAME_MAX &&
           dictionary_next_code(changes->names) <= INT32_MAX;
}

static bool register_key(struct key_changes *changes, const char *attribute, uint32_t *key,
                         struct buffer *edits, struct error *err)
{
    if (find_key(changes, attribute, key))
        return true;
    *key = (uint32_t)dictionary_next_code(changes->names);
    struct span name = span_of(mapping_key(attribute));
    struct span id = {(const char *)key, sizeof *key};
    catalog_put(edits, "key_name_to_id", name, id);
    catalog_put(edits, "key_id_to_name", id, name);
    return dictionary_add(changes->names, (int32_t)*key, name, err);
}

/* Constraints and indexes never move to a key that has its own: undo could not separate them. */
static bool decide_fate(struct key_changes *changes, const struct catalog *catalog,
                        struct fate fate, struct buffer *edits, struct error *err)
{
    if (!find_key(changes, fate.old_name, &fate.key) || !is_referred_to(catalog, fate.key))
        return true;
    fate.follows = fate.new_name && (find_key(changes, fate.new_name, &fate.new_key)
                                         ? !is_referred_to(catalog, fate.new_key)
                                         : can_register(changes, fate.new_name));
    if (fate.follows && !register_key(changes, fate.new_name, &fate.new_key, edits, err))
        return false;
    buffer_add(&changes->fates, &fate, sizeof fate);
    return buffer_ok(&changes->fates, err);
}

static bool decide_fates(struct key_changes *changes, const struct engine *old,
                         const struct graph *after, struct buffer *edits, struct error *err)
{
    const struct elements *before = &old->container.graph->scopes[SCOPE_NODES];
    const struct elements *now = &after->scopes[SCOPE_NODES];
    size_t *ancestors = ancestors_find(before, now, err);
    const char **heirs = calloc(before->attribute_count + 1, sizeof *heirs);
    bool ok = ancestors && (heirs || error_memory(err));
    for (size_t i = 0; ok && heirs && i < now->attribute_count; i++)
        if (ancestors[i] != NO_ANCESTOR)
            heirs[ancestors[i]] = now->attributes[i].name;
    for (size_t i = 0; ok && heirs && i < before->attribute_count; i++) {
        struct fate fate = {.old_name = before->attributes[i].name, .new_name = heirs[i]};
        bool went = fate.new_name ? strcmp(fate.new_name, fate.old_name) != 0
                                  : !elements_attribute(now, fate.old_name);
        if (went)
            ok = decide_fate(changes, old->catalog, fate, edits, err);
    }
    free(heirs);
    free(ancestors);
    return ok;
}

/* A constraint's value is its kind, and then the same pair as its key. */
static void move_row(struct catalog_table table, struct catalog_row row, const uint32_t pair[2],
                     struct buffer *edits)
{
    struct span moved = {(const char *)pair, PAIR_BYTES};
    if (strcmp(table.name, CONSTRAINT_IDS_TABLE) == 0) {
        catalog_put(edits, table.name, row.key, moved);
        return;
    }
    uint32_t constraint[3] = {0, pair[0], pair[1]};
    if (row.value.size == sizeof constraint) {
        constraint[0] = load_u32(row.value.data);
        row.value.data = (const char *)constraint;
    }
    catalog_delete(edits, table.name, row.key);
    catalog_put(edits, table.name, moved, row.value);
}

bool keys_follow_renames(struct key_changes *changes, const struct engine *old,
                         const struct graph *after, struct buffer *edits, struct error *err)
{
    if (!old->catalog)
        return true;
    changes->names =
        catalog_names(old->catalog, "key", store_name(old->stores[STORE_CATALOG]), err);
    if (!changes->names || !decide_fates(changes, old, after, edits, err))
        return false;
    for (size_t t = 0; t < REFERRING_TABLES; t++) {
        struct catalog_table table = catalog_table(old->catalog, referring_tables[t]);
        for (size_t i = 0; i < table.count; i++) {
            const char *pair = keys_pair_of(table, table.rows[i]);
            const struct fate *move =
                pair ? move_of(changes, load_u32(pair + sizeof(uint32_t))) : NULL;
            if (move)
                move_row(table, table.rows[i], (uint32_t[]){load_u32(pair), move->new_key}, edits);
        }
    }
    return true;
}

bool keys_register(struct key_changes *changes, const struct engine *old, const struct graph *after,
                   struct buffer *edits, struct error *err)
{
    for (enum scope scope = 0; old->catalog && scope < SCOPE_GRAPH; scope++) {
        const struct elements *elements = &after->scopes[scope];
        for (size_t i = 0; i < elements->attribute_count; i++) {
            struct attribute attribute = elements->attributes[i];
            if (attribute.column != graph_attribute(old->container.graph, scope, attribute.name) &&
                strcmp(attribute.name, mapping_tag_name(scope)) != 0 &&
                can_register(changes, attribute.name) &&
                !register_key(changes, attribute.name, &(uint32_t){0}, edits, err))
                return false;
        }
    }
    return true;
}

void keys_tell(const struct key_changes *changes, const struct folder *folder)
{
    for (size_t i = 0; i < fate_count(changes); i++) {
        const struct fate *fate = fate_at(changes, i);
        const char *from = mapping_key(fate->old_name);
        const char *to = fate->new_name ? mapping_key(fate->new_name) : "";
        struct excerpt old_key = excerpt_of(from, strlen(from));
        struct excerpt new_key = excerpt_of(to, strlen(to));
        if (fate->follows)
            notice(folder->notices, "%s: the constraints and indexes on %s are now on %s",
                   folder->name, old_key.text, new_key.text);
        else if (fate->new_name)
            notice(folder->notices,
                   "%s: the constraints and indexes on %s cannot follow it to %s, which has its "
                   "own or is too long; drop and create them in Nexus",
                   folder->name, old_key.text, new_key.text);
        else
            notice(folder->notices,
                   "%s: the constraints and indexes on %s stay, though no node has it now; drop "
                   "them in Nexus",
                   folder->name, old_key.text);
    }
}

void key_changes_free(struct key_changes *changes)
{
    release(changes->names);
    buffer_free(&changes->fates);
}
