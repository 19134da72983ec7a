#include "formats/nexus/engine/external_ids.h"

#include "model/base/bounds.h"
#include "model/base/escape.h"
#include "model/graph/rows.h"

#include <stdlib.h>

#define UUID_BYTES 16

/* The first byte of one. */
enum {
    KIND_OF_HASH = 1,
    KIND_OF_UUID,
    KIND_OF_TEXT,
    KIND_OF_BYTES,
};

static int by_key(const void *key, const void *row)
{
    return span_order(*(const struct span *)key, ((const struct catalog_row *)row)->key);
}

const struct span *external_id_of(const struct catalog *catalog, uint64_t node)
{
    struct catalog_table table = catalog_table(catalog, NODE_TO_EXTERNAL_TABLE);
    struct span key = {(const char *)&node, sizeof node};
    const struct catalog_row *row =
        table.count > 0 ? bsearch(&key, table.rows, table.count, sizeof *row, by_key) : NULL;
    return row ? &row->value : NULL;
}

static void add_hex(struct buffer *out, const char *prefix, struct span bytes, bool as_uuid)
{
    buffer_add_text(out, prefix);
    for (size_t i = 0; i < bytes.size; i++) {
        bool dash = as_uuid && i >= 4 && i <= 10 && i % 2 == 0;
        buffer_printf(out, "%s%02x", dash ? "-" : "", (unsigned char)bytes.data[i]);
    }
}

void external_id_spell(struct buffer *out, struct span stored)
{
    static const char *const hashes[] = {"blake3:", "sha256:", "sha512:"};
    int kind = stored.size > 1 ? stored.data[0] : 0;
    size_t counted = 1 + sizeof(uint32_t);
    bool has_count = stored.size >= counted && load_u32(stored.data + 1) == stored.size - counted;
    if (kind == KIND_OF_HASH && stored.data[1] >= 1 && stored.data[1] <= 3) {
        add_hex(out, hashes[stored.data[1] - 1], span_after(stored, 2), false);
    } else if (kind == KIND_OF_UUID && stored.size == 1 + UUID_BYTES) {
        add_hex(out, "uuid:", span_after(stored, 1), true);
    } else if (kind == KIND_OF_TEXT && has_count) {
        buffer_add_text(out, "str:");
        buffer_add(out, stored.data + counted, stored.size - counted);
    } else if (kind == KIND_OF_BYTES && has_count) {
        add_hex(out, "bytes:", span_after(stored, counted), false);
    } else {
        add_hex(out, "unknown:", stored, false);
    }
}

static bool list_nodes(const struct catalog *catalog, const struct graph *graph,
                       struct buffer *nodes, struct error *err)
{
    struct catalog_table table = catalog_table(catalog, NODE_TO_EXTERNAL_TABLE);
    for (size_t i = 0; i < table.count; i++) {
        struct span key = table.rows[i].key;
        bool present = false;
        if (key.size == sizeof(uint64_t) &&
            !graph_has(graph, SCOPE_NODES, load_u64(key.data), &present, err))
            return false;
        if (present)
            slot_list_add(nodes, load_u64(key.data));
    }
    slot_list_sort(nodes);
    return buffer_ok(nodes, err);
}

bool external_ids_print(const struct catalog *catalog, const struct graph *graph,
                        struct buffer *out, struct error *err)
{
    struct buffer nodes = {0};
    struct buffer text = {0};
    bool ok = list_nodes(catalog, graph, &nodes, err);
    buffer_add_text(out, "id\texternal_id\n");
    for (size_t i = 0; ok && i < slot_list_count(&nodes); i++) {
        const struct span *stored = external_id_of(catalog, slot_list_at(&nodes, i));
        if (!stored) /* a damaged catalog may be out of order */
            continue;
        text.size = 0;
        external_id_spell(&text, *stored);
        buffer_printf(out, "%ju\t", (uintmax_t)slot_list_at(&nodes, i));
        escape_add(out, buffer_span(&text), ESCAPE_PLAIN);
        buffer_add_char(out, '\n');
    }
    ok = ok && buffer_ok(&text, err);
    buffer_free(&text);
    buffer_free(&nodes);
    return ok;
}
