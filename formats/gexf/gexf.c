#include "formats/gexf/gexf.h"

#include "formats/export/export.h"
#include "model/base/lines.h"

#include <errno.h>

static bool allow_attribute(enum scope scope, const char *name, struct type type, struct error *err)
{
    const struct built_in *own = gexf_built_in(scope, name);
    if (!own && scope == SCOPE_GRAPH)
        return error_set(err, EINVAL,
                         "GEXF's graph has only creator, description, keywords and "
                         "lastmodifieddate; GraphML can store others");
    /* Text that is no number cannot go in GEXF's own place, and becomes a declared attribute. */
    if (own && !type_equal(type, (struct type){own->type->kind, 1}) &&
        !type_equal(type, STRING_TYPE))
        return error_set(err, EINVAL, "in GEXF %s is %s; use that type or another name", name,
                         type_name((struct type){own->type->kind, 1}).text);
    if (type.dimension > 1 ||
        !(type.kind == KIND_BOOL || type.kind == KIND_I32 || type.kind == KIND_I64 ||
          type.kind == KIND_F64 || type.kind == KIND_STRING || type.kind == KIND_JSON))
        return error_set(
            err, EINVAL,
            "GEXF has no type %s; use bool, i32, i64, f64, string or json, or convert to ZXNet",
            type_name(type).text);
    return xml_allow_text(STRING_TYPE, span_of(name), err);
}

/* Not every JSON value is a list, so a new file gets such values as text. */
static bool allow_written_attribute(enum scope scope, const char *name, struct type type,
                                    struct error *err)
{
    return allow_attribute(scope, name, type, err) &&
           (type.kind != KIND_JSON || error_set(err, EINVAL, "GEXF has no type json"));
}

const struct rules gexf_rules = {TEXT_RULES, .allow_attribute = allow_attribute,
                                 .allow_text = xml_allow_text, .keeps_node_ids = true};
static const struct rules write_rules = {TEXT_RULES,
                                         .allow_attribute = allow_written_attribute,
                                         .allow_text = xml_allow_text,
                                         .keeps_node_ids = true,
                                         .edge_directions = true,
                                         .escapes_lost_text = true};

static struct step cut(struct cutter *cutter, struct span rest)
{
    return xml_cut(cutter, rest, true);
}

static void describe(const struct layout *layout, struct buffer *out)
{
    struct span version = xml_attribute_text(&layout->frame, xml_root(&layout->frame), "version");
    version = version.data ? text_word(&version) : version;
    if (version.size > 0)
        buffer_printf(out, "version: %.*s\n", (int)version.size, version.data);
}

static const struct syntax syntax = {
    .title = "GEXF",
    .notation = {.tags = true},
    .dialect =
        &(const struct dialect){.id_keys = {"@id", "@id"}, .end_keys = {"@source", "@target"}},
    .implies_nodes = true,
    .gathers_repeats = true,
    .numbers_edges = true,
    .nonfinite = {"NaN", "Infinity", "-Infinity"},
    .edge_key = "networkx_key",
    .stated_encoding = xml_stated_encoding,
    .cut = cut,
    .parse = xml_parse,
    .list_fields = gexf_list_fields,
    .interpret = gexf_interpret,
    .print_json = gexf_print_json,
    .describe = describe,
    .declare = gexf_declare,
    .list_for = gexf_list_for,
    .print_empty_record = xml_print_empty_record,
    .put = gexf_put,
    .finish = gexf_finish,
};

extern const struct format gexf_format;

static bool probe(struct span head)
{
    return xml_probe(head, "gexf");
}

static struct container *open_gexf(struct file *file, const struct notices *notices,
                                   struct error *err)
{
    return text_open(&gexf_format, &syntax, file, notices, err);
}

/* 1.2 is the version that most programs read. */
static bool write_gexf(const struct container *from, const struct graph *graph,
                       struct output *output, struct error *err)
{
    static const char empty[] = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                                "<gexf xmlns=\"http://www.gexf.net/1.2draft\" version=\"1.2\">\n"
                                "  <graph defaultedgetype=\"undirected\" mode=\"static\">\n"
                                "    <nodes>\n    </nodes>\n"
                                "    <edges>\n    </edges>\n"
                                "  </graph>\n"
                                "</gexf>\n";
    return text_can_splice(from, graph) ? text_write_spliced(from, graph, output, err)
                                        : text_write_into(&gexf_format, empty, graph, output, err);
}

const struct format gexf_format = {
    .name = "gexf",
    .extensions = {".gexf"},
    .rules = &write_rules,
    .probe = probe,
    .open = open_gexf,
    .write = write_gexf,
    TEXT_FORMAT_CALLS,
};
