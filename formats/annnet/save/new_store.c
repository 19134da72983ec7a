/* Makes the members of a new store: an empty one as annnet 0.4 writes it, or a copy. */
#include "formats/annnet/save/save.h"

#include "formats/annnet/graph/attribute_names.h"
#include "formats/annnet/store/json_member.h"

#define FIELDS_MAX 12

struct field {
    const char *name;
    enum kind kind;
};

#define TEXT(name)                                                                                 \
    {                                                                                              \
        name, KIND_STRING                                                                          \
    }
#define INTEGER(name)                                                                              \
    {                                                                                              \
        name, KIND_I64                                                                             \
    }
#define REAL(name)                                                                                 \
    {                                                                                              \
        name, KIND_F64                                                                             \
    }

static const struct field schemas[TABLE_COUNT][FIELDS_MAX] = {
    [TABLE_ENTITY_INDEX] = {TEXT("entity_id"), INTEGER("layer_id"), INTEGER("idx"), TEXT("type")},
    [TABLE_NODE_ATTRIBUTES] = {TEXT("node_id")},
    [TABLE_NODE_SLICES] = {TEXT("slice_id"), TEXT("node_id"), INTEGER("node_layer_id")},
    [TABLE_EDGES] = {TEXT("edge_id"),
                     INTEGER("col_idx"),
                     REAL("weight"),
                     {"directed", KIND_BOOL},
                     TEXT("kind"),
                     TEXT("edge_type"),
                     TEXT("source"),
                     INTEGER("source_layer_id"),
                     TEXT("target"),
                     INTEGER("target_layer_id"),
                     TEXT("ml_kind"),
                     INTEGER("hyper_layer_id")},
    [TABLE_EDGE_ATTRIBUTES] = {TEXT("edge_id")},
    [TABLE_EDGE_SLICES] = {TEXT("slice_id"), TEXT("edge_id"), REAL("weight")},
    [TABLE_EDGE_SLICE_ATTRIBUTES] = {TEXT("slice_id"), TEXT("edge_id"), REAL("weight")},
    [TABLE_REGISTRY] = {TEXT("slice_id")},
    [TABLE_SLICE_ATTRIBUTES] = {TEXT("slice_id")},
};

static const char manifest[] =
    "{\n"
    "  \"format\": \"annnet\",\n"
    "  \"created\": \"%s\",\n"
    "  \"annnet_version\": \"0.4.1\",\n"
    "  \"graph_version\": 0,\n"
    "  \"directed\": true,\n"
    "  \"matrix_shape\": [0, 0],\n"
    "  \"incidence_stored\": false,\n"
    "  \"counts\": {\"nodes\": 0, \"edges\": 0, \"entities\": 0, \"slices\": 1, "
    "\"hyperedges\": 0, \"aspects\": %zu},\n"
    "  \"slices\": [\"default\"],\n"
    "  \"active_slice\": \"default\",\n"
    "  \"default_slice\": \"default\",\n"
    "  \"compression\": \"zstd\",\n"
    "  \"encoding\": {\"zarr\": \"v3\", \"parquet\": \"2.0\"}\n"
    "}";

/* Only the registry has a row: the default slice. */
static bool write_table(struct bundle *bundle, enum table_name name, struct error *err)
{
    struct parquet_output outputs[FIELDS_MAX] = {0};
    struct parquet_plan plan = {.rows = name == TABLE_REGISTRY, .columns = outputs};
    struct cell fill = plan.rows ? (struct cell){"default", strlen("default"), false} : NO_CELL;
    bool ok = true;
    for (size_t i = 0; ok && i < FIELDS_MAX && schemas[name][i].name; i++) {
        outputs[plan.column_count++].name = schemas[name][i].name;
        outputs[i].values =
            column_filled((struct type){schemas[name][i].kind, 1}, plan.rows, fill, err);
        ok = outputs[i].values;
    }
    struct buffer bytes = {0};
    ok = ok && parquet_write_buffer(&plan, &bytes, err) &&
         an_bundle_write(bundle, an_layout_table(bundle, LAYOUT_C, name).path, &bytes, err);
    buffer_free(&bytes);
    for (size_t i = 0; i < plan.column_count; i++)
        release(outputs[i].values);
    return ok;
}

static bool write_text(struct bundle *bundle, const char *path, const char *text, struct error *err)
{
    struct buffer bytes = {0};
    buffer_add_text(&bytes, text);
    return an_bundle_write(bundle, path, &bytes, err);
}

/* Raises `aspects` to the most coordinates that a value of `_layers` starts with. */
static bool count_aspects(const struct column *column, size_t *aspects, struct error *err)
{
    struct cells cells;
    if (!an_cells_load(&cells, column, err))
        return false;
    for (uint64_t row = 0; cells.type.kind == KIND_JSON && row < cells.rows; row++) {
        struct span rest = json_span_inside(an_text(&cells, row));
        struct span layer;
        if (json_span_next(&rest, NULL, &layer) && json_span_count(layer) > *aspects)
            *aspects = json_span_count(layer);
    }
    if (column && *aspects == 0)
        *aspects = 1;
    an_cells_free(&cells);
    return true;
}

static void name_aspects(struct buffer *out, size_t aspects)
{
    for (int with_lists = 0; with_lists < 2; with_lists++) {
        buffer_add_text(out, with_lists ? "], \"elem_layers\": {" : "{\"aspects\": [");
        for (size_t i = 1; i <= aspects; i++)
            buffer_printf(out, "%s\"aspect_%zu\"%s", i > 1 ? ", " : "", i,
                          with_lists ? ": []" : "");
    }
    buffer_add_text(out, "}}");
}

static bool declare_aspects(struct bundle *bundle, const struct graph *graph,
                            const struct store *from, size_t *aspects, struct error *err)
{
    struct buffer text = {0};
    bool ok = true;
    *aspects = from ? from->aspects : 0;
    if (*aspects > 0) {
        ok = an_json_edit(&from->bundle, LAYER_METADATA, &text, err);
    } else {
        for (enum scope scope = 0; ok && scope < SCOPE_GRAPH; scope++)
            ok = count_aspects(graph_attribute(graph, scope, LAYERS_COLUMN), aspects, err);
        name_aspects(&text, *aspects);
    }
    ok = ok && (*aspects == 0 || an_bundle_write(bundle, LAYER_METADATA, &text, err));
    buffer_free(&text);
    return ok;
}

bool an_blank(struct bundle *bundle, const struct graph *graph, const struct store *from,
              struct error *err)
{
    size_t aspects;
    if (!declare_aspects(bundle, graph, from, &aspects, err))
        return false;
    char created[32] = "";
    struct tm now;
    if (gmtime_r(&(time_t){time(NULL)}, &now))
        (void)strftime(created, sizeof created, "%Y-%m-%dT%H:%M:%S+00:00", &now);
    struct buffer text = {0};
    buffer_printf(&text, manifest, created, aspects);
    bool ok = an_bundle_write(bundle, MANIFEST, &text, err) &&
              write_text(bundle, LAYER_DICTIONARY, "{\"layers\": [[\"_\"]]}", err) &&
              write_text(bundle, GRAPH_ATTRIBUTES, "{}", err);
    for (enum table_name name = 0; ok && name < TABLE_COUNT; name++)
        ok = !schemas[name][0].name || write_table(bundle, name, err);
    return ok;
}

bool an_repack(struct bundle *bundle, const struct bundle *from, struct error *err)
{
    struct buffer storage = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < an_bundle_count(from); i++) {
        const struct an_member *member = an_bundle_at(from, i);
        if (!member || member->outside || member->folder || member->path[0] == '\0')
            continue;
        struct span content;
        struct buffer copy = {0};
        if ((ok = an_member_read(member, &storage, &content, err)))
            buffer_add(&copy, content.data, content.size);
        ok = ok && an_bundle_write(bundle, member->path, &copy, err);
    }
    buffer_free(&storage);
    return ok;
}
