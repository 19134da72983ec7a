#include "formats/nexus/delta.h"

#include "formats/nexus/object.h"
#include "model/base/json_text.h"

#include <errno.h>
#include <stdlib.h>

enum side {
    BEFORE,
    AFTER,
    SIDES
};

/* A column in both graphs, with its blocks at one index. Any of them may be NULL. */
struct pair {
    const char *key;
    const struct column *columns[SIDES];
    struct block *blocks[SIDES];
};

enum {
    PRESENT,
    TAGS,
    ENDS,
    FIRST_PROPERTY
};

struct walk {
    enum scope scope;
    struct pair *pairs;
    size_t pair_count;
    struct pair **loaded; /* of the properties */
    size_t loaded_count;
    struct property_change *changes;
    struct buffer texts[SIDES];
    delta_visitor *visit;
    void *context;
};

static int pair_order(const void *a, const void *b)
{
    return strcmp(((const struct pair *)a)->key, ((const struct pair *)b)->key);
}

static void pair_up(struct walk *walk, const struct graph *before, const struct graph *after)
{
    enum scope scope = walk->scope;
    const struct graph *graphs[SIDES] = {before, after};
    walk->pair_count = FIRST_PROPERTY;
    for (enum side side = 0; side < SIDES; side++) {
        const struct elements *elements = &graphs[side]->scopes[scope];
        walk->pairs[PRESENT].columns[side] = elements->present;
        walk->pairs[TAGS].columns[side] = mapping_tags(graphs[side], scope);
        walk->pairs[ENDS].columns[side] = scope == SCOPE_EDGES ? graphs[side]->endpoints : NULL;
        for (size_t i = 0; i < elements->attribute_count; i++) {
            const char *name = elements->attributes[i].name;
            const struct column *old = graph_attribute(before, scope, name);
            if (strcmp(name, mapping_tag_name(scope)) != 0 && (side == BEFORE || !old))
                walk->pairs[walk->pair_count++] =
                    (struct pair){.key = mapping_key(name),
                                  .columns = {old, graph_attribute(after, scope, name)}};
        }
    }
    qsort(walk->pairs + FIRST_PROPERTY, walk->pair_count - FIRST_PROPERTY, sizeof *walk->pairs,
          pair_order);
}

static bool differs(const struct pair *pair, size_t index)
{
    return pair->columns[BEFORE] != pair->columns[AFTER] &&
           !column_block_same(pair->columns[BEFORE], pair->columns[AFTER], index);
}

static bool load(struct pair *pair, size_t index, struct error *err)
{
    for (enum side side = 0; side < SIDES; side++) {
        const struct column *column = pair->columns[side];
        if (side == AFTER && !differs(pair, index))
            pair->blocks[AFTER] = retain(pair->blocks[BEFORE]);
        else if (column && index < blocks_for(column->slots) &&
                 !(pair->blocks[side] = column_block_once(column, index, err)))
            return false;
    }
    return true;
}

static bool is_present(const struct walk *walk, enum side side, uint32_t row)
{
    const struct block *present = walk->pairs[PRESENT].blocks[side];
    return present && row < present->rows && present->data[row];
}

static bool load_all(struct walk *walk, size_t index, struct error *err)
{
    for (size_t i = 0; i < FIRST_PROPERTY; i++)
        if (!load(&walk->pairs[i], index, err))
            return false;
    bool adds = false;
    for (uint32_t row = 0; row < BLOCK_ROWS; row++)
        adds |= is_present(walk, AFTER, row) && !is_present(walk, BEFORE, row);
    for (struct pair *pair = walk->pairs + FIRST_PROPERTY; pair < walk->pairs + walk->pair_count;
         pair++) {
        if (!adds && !differs(pair, index))
            continue;
        walk->loaded[walk->loaded_count++] = pair;
        if (!load(pair, index, err))
            return false;
    }
    return true;
}

static void unload_all(struct walk *walk)
{
    for (size_t i = 0; i < walk->pair_count; i++) {
        for (enum side side = 0; side < SIDES; side++) {
            release(walk->pairs[i].blocks[side]);
            walk->pairs[i].blocks[side] = NULL;
        }
    }
    walk->loaded_count = 0;
}

static struct element_state state_of(const struct walk *walk, enum side side, uint32_t row)
{
    if (!is_present(walk, side, row))
        return (struct element_state){0};
    const struct block *tags = walk->pairs[TAGS].blocks[side];
    if (walk->scope == SCOPE_NODES)
        return (struct element_state){.present = true, .tags = mapping_label_bits(tags, row)};
    return (struct element_state){true, ((const uint32_t *)tags->data)[row],
                                  endpoints_of_row(walk->pairs[ENDS].blocks[side], row)};
}

static struct cell cell_of(const struct pair *pair, enum side side, uint32_t row)
{
    const struct block *block = pair->blocks[side];
    return block && row < block->rows ? block_cell(block, row) : (struct cell){.missing = true};
}

/* A column that became json holds the same properties as before. */
static bool same_value(struct walk *walk, const struct pair *pair, uint32_t row)
{
    struct cell cells[SIDES] = {cell_of(pair, BEFORE, row), cell_of(pair, AFTER, row)};
    if (cells[BEFORE].missing || cells[AFTER].missing)
        return cells[BEFORE].missing == cells[AFTER].missing;
    if (type_equal(pair->blocks[BEFORE]->type, pair->blocks[AFTER]->type))
        return block_rows_equal(pair->blocks[BEFORE], row, pair->blocks[AFTER], row);
    for (enum side side = 0; side < SIDES; side++) {
        struct buffer *text = &walk->texts[side];
        struct error ignored;
        text->size = 0;
        if (!object_add_value(text, pair->blocks[side]->type.kind, cells[side], &ignored) ||
            text->failed)
            return false;
    }
    return span_equal(buffer_span(&walk->texts[BEFORE]), buffer_span(&walk->texts[AFTER]));
}

static bool visit_row(struct walk *walk, size_t index, uint32_t row, struct error *err)
{
    struct element_change change = {.scope = walk->scope,
                                    .slot = (uint64_t)index * BLOCK_ROWS + row,
                                    .before = state_of(walk, BEFORE, row),
                                    .after = state_of(walk, AFTER, row),
                                    .properties = walk->changes};
    const struct element_state *old = &change.before;
    const struct element_state *new = &change.after;
    for (size_t i = 0; new->present &&i < walk->loaded_count; i++) {
        const struct pair *pair = walk->loaded[i];
        struct cell cell = cell_of(pair, AFTER, row);
        if (old->present ? !same_value(walk, pair, row) : !cell.missing)
            walk->changes[change.property_count++] = (struct property_change){
                pair->key, cell.missing ? KIND_JSON : pair->blocks[AFTER]->type.kind, cell};
    }
    if (change.property_count == 0 && old->present == new->present && old->tags == new->tags &&
        old->ends.source == new->ends.source && old->ends.target == new->ends.target)
        return true;
    if (new->ends.source == NO_ENDPOINT || new->ends.target == NO_ENDPOINT)
        return error_set(err, EINVAL, "relationship %ju lacks an end; give it two nodes",
                         (uintmax_t)change.slot);
    return walk->visit(walk->context, &change, err);
}

static bool visit_block(struct walk *walk, size_t index, struct error *err)
{
    bool any = false;
    for (size_t i = 0; !any && i < walk->pair_count; i++)
        any = differs(&walk->pairs[i], index);
    if (!any)
        return true;
    bool ok = load_all(walk, index, err);
    for (uint32_t row = 0; ok && row < BLOCK_ROWS; row++)
        ok = visit_row(walk, index, row, err);
    unload_all(walk);
    return ok;
}

bool delta_walk(const struct graph *before, const struct graph *after, enum scope scope,
                delta_visitor *visit, void *context, struct error *err)
{
    const struct elements *old = &before->scopes[scope];
    const struct elements *new = &after->scopes[scope];
    size_t most = FIRST_PROPERTY + old->attribute_count + new->attribute_count;
    struct walk walk = {.scope = scope,
                        .pairs = calloc(most, sizeof *walk.pairs),
                        .loaded = calloc(most, sizeof *walk.loaded),
                        .changes = calloc(most, sizeof *walk.changes),
                        .visit = visit,
                        .context = context};
    bool ok = walk.pairs && walk.loaded && walk.changes;
    if (ok)
        pair_up(&walk, before, after);
    else
        error_memory(err);
    size_t blocks = blocks_for(old->slots > new->slots ? old->slots : new->slots);
    for (size_t index = 0; ok && index < blocks; index++)
        ok = visit_block(&walk, index, err);
    free(walk.pairs);
    free(walk.loaded);
    free(walk.changes);
    buffer_free(&walk.texts[BEFORE]);
    buffer_free(&walk.texts[AFTER]);
    return ok;
}

static int key_order(const void *key, const void *property)
{
    return span_order(*(const struct span *)key,
                      span_of(((const struct property_change *)property)->key));
}

const struct property_change *delta_property(const struct element_change *change, struct span key)
{
    return bsearch(&key, change->properties, change->property_count, sizeof *change->properties,
                   key_order);
}

/* Adds, each with a comma, the changed properties up to `key`, or all that are left. */
static bool add_changed(struct buffer *out, const struct element_change *change, size_t *next,
                        const struct span *key, struct error *err)
{
    for (; *next < change->property_count; ++*next) {
        const struct property_change *property = &change->properties[*next];
        if (key && key_order(key, property) < 0)
            break;
        if (property->cell.missing)
            continue;
        json_text_quote(out, span_of(property->key));
        buffer_add_char(out, ':');
        if (!object_add_value(out, property->kind, property->cell, err))
            return error_prefix(err, "%s of %s %ju: ", QUOTE(property->key, strlen(property->key)),
                                mapping_noun(change->scope), (uintmax_t)change->slot);
        buffer_add_char(out, ',');
    }
    return true;
}

/* Keys that were sorted, as the engine writes them, stay so. */
bool delta_apply(struct buffer *out, const struct element_change *change, struct span old,
                 struct error *err)
{
    struct buffer members = {0};
    struct buffer storage = {0};
    bool ok = old.size == 0 || object_scan(old, &members) ||
              (buffer_ok(&members, err) &&
               error_set(err, ESTALE, "another program changed the properties; redo the edit"));
    size_t next = 0;
    buffer_add_char(out, '{');
    for (size_t i = 0; ok && i < object_member_count(&members); i++) {
        const struct object_member *member = object_member_at(&members, i);
        struct span key = object_key(member, &storage);
        ok = add_changed(out, change, &next, &key, err);
        if (!delta_property(change, key)) {
            const char *start = member->key.data - 1;
            buffer_add(out, start, (size_t)(member->value.data + member->value.size - start));
            buffer_add_char(out, ',');
        }
    }
    ok = ok && add_changed(out, change, &next, NULL, err) && buffer_ok(&storage, err) &&
         buffer_ok(out, err);
    if (ok && out->data[out->size - 1] == ',')
        out->size--;
    buffer_add_char(out, '}');
    buffer_free(&members);
    buffer_free(&storage);
    return ok && buffer_ok(out, err);
}
