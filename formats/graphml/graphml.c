#include "formats/graphml/graphml.h"

#include "formats/export/export.h"

#include <errno.h>

static bool allow_with_vectors(enum scope scope, const char *name, struct type type,
                               struct error *err)
{
    (void)scope;
    bool wide = type.kind == KIND_I64 || type.kind == KIND_F64;
    bool narrow = type.kind == KIND_BOOL || type.kind == KIND_I32 || type.kind == KIND_STRING;
    if (!wide && !(narrow && type.dimension == 1))
        return error_set(err, EINVAL,
                         "GraphML has no type %s; use bool, i32, i64, f64 or string, or convert to "
                         "ZXNet",
                         type_name(type).text);
    return xml_allow_text(STRING_TYPE, span_of(name), err);
}

static bool allow_attribute(enum scope scope, const char *name, struct type type, struct error *err)
{
    if (type.dimension > 1)
        return error_set(err, EINVAL, "GraphML has no vectors; use string, or convert to ZXNet");
    return allow_with_vectors(scope, name, type, err);
}

const struct rules graphml_rules = {TEXT_RULES, .allow_attribute = allow_attribute,
                                    .allow_text = xml_allow_text, .keeps_node_ids = true};
const struct rules graphml_vector_rules = {TEXT_RULES, .allow_attribute = allow_with_vectors,
                                           .allow_text = xml_allow_text, .keeps_node_ids = true};

static struct step cut(struct cutter *cutter, struct span rest)
{
    return xml_cut(cutter, rest, false);
}

static uint32_t list_for(struct edits *frame, enum scope scope)
{
    (void)scope;
    return xml_graph(&frame->now);
}

static const struct syntax syntax = {
    .title = "GraphML",
    .notation = {.tags = true},
    .dialect =
        &(const struct dialect){.id_keys = {"@id", "@id"}, .end_keys = {"@source", "@target"}},
    .implies_nodes = true,
    .shares_list = true,
    .nonfinite = {"NaN", "Infinity", "-Infinity"},
    .edge_key = "id",
    .stated_encoding = xml_stated_encoding,
    .cut = cut,
    .parse = xml_parse,
    .list_fields = graphml_list_fields,
    .interpret = graphml_interpret,
    .declare = graphml_declare,
    .list_for = list_for,
    .print_empty_record = xml_print_empty_record,
    .put = graphml_put,
};

extern const struct format graphml_format;

static bool probe(struct span head)
{
    return xml_probe(head, "graphml");
}

static struct container *open_graphml(struct file *file, const struct notices *notices,
                                      struct error *err)
{
    return text_open(&graphml_format, &syntax, file, notices, err);
}

static bool write_graphml(const struct container *from, const struct graph *graph,
                          struct output *output, struct error *err)
{
    return text_can_splice(from, graph) ? text_write_spliced(from, graph, output, err)
                                        : graphml_write(graph, output, err);
}

const struct format graphml_format = {
    .name = "graphml",
    .extensions = {".graphml"},
    .rules = &graphml_write_rules,
    .probe = probe,
    .open = open_graphml,
    .write = write_graphml,
    TEXT_FORMAT_CALLS,
};
