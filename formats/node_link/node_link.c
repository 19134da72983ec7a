#include "formats/node_link/node_link.h"

#include "formats/export/export.h"
#include "model/base/json_text.h"

#include <errno.h>

static bool refuse_nonfinite(struct error *err)
{
    return error_set(err, EINVAL, "JSON has no nan or inf; GraphML and Parquet can store them");
}

/* A member's weight of nan stands for no weight, which is null. */
static bool allow_nonfinite(struct type type, bool is_nan, struct error *err)
{
    return (is_nan && type.kind == KIND_WEIGHTED_MULTICATEGORY) || refuse_nonfinite(err);
}

static bool allow_written_text(struct type type, struct span text, struct error *err)
{
    return export_allow_utf8(type, text, err) &&
           (type.kind != KIND_JSON || !json_text_spells_nonfinite(text) || refuse_nonfinite(err));
}

/* json-c, which checks what users write, lets a few things pass that JSON lacks. */
static bool allow_text(struct type type, struct span text, struct error *err)
{
    return allow_written_text(type, text, err) &&
           (type.kind != KIND_JSON || node_link_is_compact_value(text) ||
            error_set(err, EINVAL, "%s is not strict JSON", QUOTE(text.data, text.size)));
}

static bool allow_attribute(enum scope scope, const char *name, struct type type, struct error *err)
{
    (void)scope;
    if (type.dimension > 1 ||
        !(type.kind == KIND_BOOL || type.kind == KIND_I64 || type.kind == KIND_F64 ||
          type.kind == KIND_STRING || type.kind == KIND_JSON))
        return error_set(
            err, EINVAL,
            "JSON has no type %s; use bool, i64, f64, string or json, or convert to ZXNet",
            type_name(type).text);
    return export_allow_utf8(STRING_TYPE, span_of(name), err);
}

#define EDIT_RULES                                                                                 \
    TEXT_RULES, .allow_attribute = allow_attribute, .allow_text = allow_text,                      \
                .allow_nonfinite = allow_nonfinite

const struct rules node_link_rules = {EDIT_RULES, .keeps_node_ids = true};
const struct rules node_link_positional_rules = {EDIT_RULES};
const struct rules node_link_write_rules = {EXPORT_RULES,
                                            .allow_attribute = export_allow_attribute,
                                            .allow_text = allow_written_text,
                                            .allow_nonfinite = allow_nonfinite,
                                            .renumbers = true,
                                            .keeps_node_ids = true};

static uint32_t list_for(struct edits *frame, enum scope scope)
{
    return node_link_list(&frame->now, scope);
}

static void print_empty_record(const struct layout *layout, enum scope scope, struct buffer *out)
{
    (void)layout, (void)scope;
    buffer_add_text(out, "{}");
}

static const struct syntax syntax = {
    .title = "JSON",
    .notation = {.commas = true, .gap = ": ", .brackets = "{}"},
    .dialect = &dialect_by_id,
    .typed = true,
    .ids_keep_types = true,
    .nonfinite = {"NaN", "Infinity", "-Infinity"},
    .edge_key = "key",
    .cut = node_link_cut,
    .parse = node_link_parse,
    .list_fields = node_link_list_fields,
    .reconsider = node_link_reconsider,
    .interpret = node_link_interpret,
    .reads_as_value = node_link_is_compact_value,
    .print_json = node_link_print_json,
    .declare = node_link_declare,
    .list_for = list_for,
    .print_empty_record = print_empty_record,
    .put = node_link_put,
};

extern const struct format json_format;

static struct container *open_json(struct file *file, const struct notices *notices,
                                   struct error *err)
{
    return text_open(&json_format, &syntax, file, notices, err);
}

static bool write_json(const struct container *from, const struct graph *graph,
                       struct output *output, struct error *err)
{
    return text_can_splice(from, graph) ? text_write_spliced(from, graph, output, err)
                                        : node_link_write(graph, output, err);
}

const struct format json_format = {
    .name = "json",
    .extensions = {".json"},
    .rules = &node_link_write_rules,
    .probe = node_link_probe,
    .open = open_json,
    .write = write_json,
    TEXT_FORMAT_CALLS,
};
