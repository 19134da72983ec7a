#include "formats/nexus/mapping.h"

#include "formats/nexus/labels.h"
#include "model/values/name.h"

const char *mapping_noun(enum scope scope)
{
    return scope == SCOPE_NODES ? "node" : "relationship";
}

const char *mapping_tag_name(enum scope scope)
{
    return scope == SCOPE_NODES ? LABELS_NAME : TYPE_NAME;
}

const struct column *mapping_tags(const struct graph *graph, enum scope scope)
{
    return graph_attribute(graph, scope, mapping_tag_name(scope));
}

const char *mapping_key(const char *attribute)
{
    return attribute + (attribute[0] == NAME_SHADOWED);
}

const char *mapping_attribute(enum scope scope, struct span key, struct buffer *storage)
{
    if (key.size == 0 || memchr(key.data, 0, key.size))
        return NULL;
    storage->size = 0;
    if (span_equal(key, span_of(mapping_tag_name(scope))))
        buffer_add_char(storage, NAME_SHADOWED);
    buffer_add(storage, key.data, key.size);
    return buffer_text(storage);
}

void mapping_tell_unshown(struct span key, const struct notices *notices)
{
    notice(notices, "no file can be named for the property %s; it is kept, but not shown",
           QUOTE(key.data, key.size));
}

void mapping_add_labels(struct block_builder *builder, uint64_t bits)
{
    struct member members[LABELS_MAX];
    size_t count = 0;
    for (; bits; bits &= bits - 1)
        members[count++] = (struct member){__builtin_ctzll(bits), 1};
    block_builder_add(builder, (struct cell){members, count * sizeof *members, false});
}

uint64_t mapping_label_bits(const struct block *labels, uint32_t row)
{
    struct cell cell = block_cell(labels, row);
    uint64_t bits = 0;
    for (size_t at = 0; at < cell.size; at += sizeof(struct member)) {
        struct member member;
        memcpy(&member, (const char *)cell.data + at, sizeof member);
        if (member.code >= 0 && member.code < LABELS_MAX)
            bits |= (uint64_t)1 << member.code;
    }
    return bits;
}

static bool add_tags(struct graph *graph, enum scope scope, struct error *err)
{
    if (mapping_tags(graph, scope))
        return true;
    int32_t none = CATEGORY_MISSING;
    struct cell fill = {&none, scope == SCOPE_NODES ? 0 : sizeof none, false};
    struct dictionary *names = dictionary_new(err);
    struct column *column = names ? column_filled(scope == SCOPE_NODES ? LABELS_TYPE : TYPE_TYPE,
                                                  graph->scopes[scope].slots, fill, err)
                                  : NULL;
    if (column)
        column_set_dictionary(column, names);
    bool ok = column && graph_set_attribute(graph, scope, mapping_tag_name(scope), column, err);
    release(column);
    release(names);
    return ok;
}

/* An empty graph has no direction to lose. */
struct graph *mapping_first_edit(const struct rules *rules, const struct graph *empty,
                                 const struct graph *graph, const struct notices *notices,
                                 struct error *err)
{
    struct graph *copy = graph_copy(graph, err);
    bool ok = copy && add_tags(copy, SCOPE_NODES, err) && add_tags(copy, SCOPE_EDGES, err);
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++) {
        const struct elements *elements = &copy->scopes[scope];
        for (size_t i = 0; ok && i < elements->attribute_count; i++)
            ok = rules->allow_attribute(scope, elements->attributes[i].name,
                                        elements->attributes[i].column->type, err);
    }
    if (!ok || !labels_fit(copy, notices, err)) {
        release(copy);
        return NULL;
    }
    copy->directed |= copy->scopes[SCOPE_EDGES].count == 0;
    return rules_complete(rules, empty, copy, err);
}
