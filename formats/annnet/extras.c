/* Lists what a store holds besides its graph, history and derived data, which merge compares. */
#include "formats/annnet/store/container.h"
#include "formats/annnet/store/json_member.h"
#include "formats/format.h"
#include "model/base/hash.h"
#include "model/base/lines.h"
#include "model/base/number.h"
#include "model/graph/rows.h"
#include "model/values/id_print.h"
#include "model/values/name.h"
#include "model/values/value_print.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* The beginnings of chunks' names. */
static const char *const passed_over[] = {
    MANIFEST,
    "audit%2F",
    "cache%2F",
    "structure%2F",
    "uns%2Fgraph_attributes.json",
    "tables%2F_node_table.",
    "tables%2F_vertex_table.",
    "tables%2Fvertex_attributes.",
    "tables%2F_edge_table.",
    "tables%2Fedge_attributes.",
    "slices%2Fnode_memberships.",
    "slices%2Fvertex_memberships.",
    "layers%2Fnode_presence.",
    "layers%2Fvertex_presence.",
    "layers%2Fedge_layers.",
    "layers%2Fedge_ml_kind.",
};

static bool is_extra(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(passed_over); i++)
        if (span_starts_with(span_of(name), passed_over[i]))
            return false;
    return true;
}

static bool ends_with(struct span text, const char *suffix)
{
    return text.size >= strlen(suffix) &&
           span_equal(span_after(text, text.size - strlen(suffix)), span_of(suffix));
}

static bool is_key(struct span heading)
{
    return ends_with(heading, "_id") || span_equal(heading, span_of("layer")) ||
           span_equal(heading, span_of("aspect"));
}

/* `_slices` shows a weight in full if an f32 holds it. */
static bool is_shown_weight(const char *chunk, struct span heading, struct span cell)
{
    double weight;
    return (strstr(chunk, "edge_memberships.") || strstr(chunk, "edge_slice_attributes.")) &&
           span_equal(heading, span_of("weight")) &&
           number_parse_f64(cell.data, cell.data + cell.size, &weight) &&
           (isnan(weight) || an_widen((float)weight) == weight);
}

/* A line for each value, so that a new column changes no other. */
static void list_row(const char *chunk, struct span header, struct span row, struct buffer *key,
                     struct buffer *out)
{
    key->size = 0;
    for (struct span headings = header, cells = row; headings.size > 0;) {
        struct span cell = text_cut(&cells, '\t');
        if (is_key(text_cut(&headings, '\t'))) {
            buffer_add(key, cell.data, cell.size);
            buffer_add_char(key, ' ');
        }
    }
    while (header.size > 0) {
        struct span heading = text_cut(&header, '\t');
        struct span cell = text_cut(&row, '\t');
        if (is_key(heading) || text_is_missing(cell) || span_equal(cell, span_of("{}")) ||
            is_shown_weight(chunk, heading, cell))
            continue;
        buffer_printf(out, "chunks/%s: ", chunk);
        buffer_add(out, key->data, key->size);
        buffer_add(out, heading.data, heading.size);
        buffer_add_text(out, " = ");
        buffer_add(out, cell.data, cell.size);
        buffer_add_char(out, '\n');
    }
}

static bool list_chunks(const struct container *container, struct buffer *out, struct error *err)
{
    struct buffer text = {0};
    struct buffer key = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < container->chunk_count; i++) {
        const struct chunk *chunk = &container->chunks[i];
        if (!is_extra(chunk->name) || !(ok = container_read_chunk(container, i, &text, err)))
            continue;
        struct span rest = buffer_span(&text);
        if (chunk->parts == 0) {
            buffer_printf(out, "chunks/%s: %zu bytes with the hash %016" PRIx64 "\n", chunk->name,
                          text.size, hash_span(rest, 0));
            continue;
        }
        for (struct span header = text_cut(&rest, '\n'); rest.size > 0;)
            list_row(chunk->name, header, text_cut(&rest, '\n'), &key, out);
    }
    ok = ok && buffer_ok(&key, err);
    buffer_free(&key);
    buffer_free(&text);
    return ok;
}

static bool list_values(const struct elements *elements, uint64_t slot, struct span title,
                        struct buffer *out, struct error *err)
{
    for (size_t i = 0; i < elements->attribute_count; i++) {
        const struct column *column = elements->attributes[i].column;
        struct block *block = column_block(column, slot / BLOCK_ROWS, err);
        if (!block)
            return false;
        if (!row_is_missing(block, row_of(slot))) {
            buffer_add(out, title.data, title.size);
            buffer_printf(out, " %s = ", name_spell(elements->attributes[i].name).text);
            value_print(out, block, row_of(slot), column->dictionary, STYLE_LINE);
            buffer_add_char(out, '\n');
        }
        release(block);
    }
    return true;
}

/* Edge entities, and edges that have no ends yet. */
static bool list_unlisted(const struct graph *graph, enum scope scope, struct buffer *out,
                          struct error *err)
{
    const struct elements *elements = &graph->scopes[scope];
    struct id_printer ids = {.reader.ids = elements->ids, .err = err};
    struct buffer title = {0};
    char *present = rows_flatten(elements->present, 0, err);
    bool ok = present;
    for (uint64_t slot = 0; ok && slot < elements->slots; slot++) {
        struct cell id;
        if (present[slot] || !(ok = id_reader_get(&ids.reader, slot, &id, err)) || id.missing)
            continue;
        title.size = 0;
        buffer_add_text(&title, scope == SCOPE_NODES ? "edge entity " : "edge without ends ");
        id_print(&title, &ids, slot, ':');
        buffer_add(out, title.data, title.size);
        buffer_add_text(out, " exists\n");
        ok = buffer_ok(&title, err) && list_values(elements, slot, buffer_span(&title), out, err);
    }
    free(present);
    buffer_free(&title);
    return id_printer_finish(&ids) && ok;
}

static bool list_active_slice(const struct container *container, struct buffer *out,
                              struct error *err)
{
    struct buffer manifest = {0};
    bool ok = an_json_edit(&an_container_of(container)->bundle, MANIFEST, &manifest, err);
    struct span name = ok ? json_span_get(buffer_span(&manifest), "active_slice") : span_of("");
    if (span_starts_with(name, "\"") && !span_equal(name, span_of("\"default\""))) {
        buffer_add_text(out, "active slice: ");
        buffer_add(out, name.data, name.size);
        buffer_add_char(out, '\n');
    }
    buffer_free(&manifest);
    return ok;
}

bool an_list_extras(const struct container *container, struct buffer *out, struct error *err)
{
    return list_chunks(container, out, err) && list_active_slice(container, out, err) &&
           list_unlisted(container->graph, SCOPE_NODES, out, err) &&
           list_unlisted(container->graph, SCOPE_EDGES, out, err);
}
