/* The members of an empty store, as annnet 0.4 writes them. */
#include "formats/annnet/save.h"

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

static const struct field schemas[SHEET_COUNT][FIELDS_MAX] = {
    [SHEET_ENTITY_INDEX] = {TEXT("entity_id"), INTEGER("layer_id"), INTEGER("idx"), TEXT("type")},
    [SHEET_NODE_ATTRIBUTES] = {TEXT("node_id")},
    [SHEET_NODE_SLICES] = {TEXT("slice_id"), TEXT("node_id"), INTEGER("node_layer_id")},
    [SHEET_EDGES] = {TEXT("edge_id"),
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
    [SHEET_EDGE_ATTRIBUTES] = {TEXT("edge_id")},
    [SHEET_EDGE_SLICES] = {TEXT("slice_id"), TEXT("edge_id"), REAL("weight")},
    [SHEET_EDGE_SLICE_ATTRIBUTES] = {TEXT("slice_id"), TEXT("edge_id"), REAL("weight")},
    [SHEET_REGISTRY] = {TEXT("slice_id")},
    [SHEET_SLICE_ATTRIBUTES] = {TEXT("slice_id")},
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
    "\"hyperedges\": 0, \"aspects\": 0},\n"
    "  \"slices\": [\"default\"],\n"
    "  \"active_slice\": \"default\",\n"
    "  \"default_slice\": \"default\",\n"
    "  \"compression\": \"zstd\",\n"
    "  \"encoding\": {\"zarr\": \"v3\", \"parquet\": \"2.0\"}\n"
    "}";

/* Only the registry has a row: the default slice. */
static bool write_table(struct bundle *bundle, enum sheet_name name, struct error *err)
{
    struct parquet_output outputs[FIELDS_MAX] = {0};
    struct parquet_plan plan = {.rows = name == SHEET_REGISTRY, .columns = outputs};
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
         an_bundle_write(bundle, an_layout_sheet(bundle, LAYOUT_C, name).path, &bytes, err);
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

bool an_blank(struct bundle *bundle, struct error *err)
{
    char created[32] = "";
    struct tm now;
    if (gmtime_r(&(time_t){time(NULL)}, &now))
        (void)strftime(created, sizeof created, "%Y-%m-%dT%H:%M:%S+00:00", &now);
    struct buffer text = {0};
    buffer_printf(&text, manifest, created);
    bool ok = an_bundle_write(bundle, MANIFEST, &text, err) &&
              write_text(bundle, LAYER_DICTIONARY, "{\"layers\": [[\"_\"]]}", err) &&
              write_text(bundle, GRAPH_ATTRIBUTES, "{}", err);
    for (enum sheet_name name = 0; ok && name < SHEET_COUNT; name++)
        ok = !schemas[name][0].name || write_table(bundle, name, err);
    return ok;
}
