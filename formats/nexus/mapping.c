#include "formats/nexus/mapping.h"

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
