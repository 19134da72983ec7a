#include "formats/gml/gml.h"

#include "formats/export/export.h"
#include "model/base/lines.h"

#include <errno.h>

#define PATH_KEYS_MAX 64

bool gml_allow_name(enum scope scope, const char *name, struct error *err)
{
    static const char *const reserved[SCOPE_COUNT][5] = {
        [SCOPE_NODES] = {"id"},
        [SCOPE_EDGES] = {"source", "target"},
        [SCOPE_GRAPH] = {"directed", "multigraph", "node", "edge"},
    };
    struct span path = span_of(name);
    bool fits =
        path.size > 0 && name[path.size - 1] != '.' && text_count(path, '.') < PATH_KEYS_MAX;
    for (bool first = true; fits && path.size > 0; first = false) {
        struct span key = text_cut(&path, '.');
        fits = gml_is_key(key);
        for (const char *const *word = reserved[scope]; first && *word; word++)
            if (span_equal(key, span_of(*word)))
                return error_set(err, EINVAL, "GML reserves the key %s; use another name", *word);
    }
    return fits ||
           error_set(err, EINVAL,
                     "GML cannot store the name %s; use letters, digits and _, with a letter first",
                     QUOTE(name, strlen(name)));
}

static bool allow_type(enum scope scope, const char *name, struct type type, struct error *err)
{
    bool direction =
        scope == SCOPE_EDGES && type.kind == KIND_BOOL && !strcmp(name, EDGE_DIRECTION);
    return (type.dimension == 1 && (direction || type.kind == KIND_I64 || type.kind == KIND_F64 ||
                                    type.kind == KIND_STRING)) ||
           error_set(err, EINVAL,
                     "GML has no type %s; use i64, f64 or string, or convert to GraphML",
                     type_name(type).text);
}

static bool allow_attribute(enum scope scope, const char *name, struct type type, struct error *err)
{
    return (type.kind == KIND_JSON || allow_type(scope, name, type, err)) &&
           gml_allow_name(scope, name, err);
}

static bool allow_text(struct type type, struct span text, struct error *err)
{
    return export_allow_utf8(type, text, err) &&
           (!text_has(text, '\0') ||
            error_set(err, EINVAL, "%s has a NUL byte, which GML cannot store; JSON can",
                      QUOTE(text.data, text.size)));
}

const struct rules gml_rules = {TEXT_RULES, .allow_attribute = allow_attribute,
                                .allow_text = allow_text, .keeps_node_ids = true};

/* Not every JSON value can be keys, so a new file gets such values as text. */
static const struct rules write_rules = {TEXT_RULES,
                                         .allow_attribute = allow_type,
                                         .allow_text = allow_text,
                                         .keeps_node_ids = true,
                                         .edge_directions = true,
                                         .escapes_lost_text = true};

static uint32_t list_for(struct edits *frame, enum scope scope)
{
    (void)scope;
    return gml_graph(&frame->now);
}

static void print_empty_record(const struct layout *layout, enum scope scope, struct buffer *out)
{
    (void)layout;
    buffer_printf(out, "%s []", scope_noun(scope));
}

static const struct syntax syntax = {
    .title = "GML",
    .notation = {.gap = " ", .brackets = "[]"},
    .dialect =
        &(const struct dialect){.id_keys = {"kid", "kid"}, .end_keys = {"ksource", "ktarget"}},
    .typed = true,
    .shares_list = true,
    .gathers_repeats = true,
    .reals_need_point = true,
    .nonfinite = {"NAN", "+INF", "-INF"},
    .edge_key = "key",
    .cut = gml_cut,
    .parse = gml_parse,
    .list_fields = gml_list_fields,
    .interpret = gml_interpret,
    .print_json = gml_print_json,
    .declare = gml_declare,
    .list_for = list_for,
    .print_empty_record = print_empty_record,
    .put = gml_put,
    .finish = gml_finish,
};

static struct container *open_gml(struct file *file, const struct notices *notices,
                                  struct error *err)
{
    return text_open(&gml_format, &syntax, file, notices, err);
}

const struct format gml_format = {
    .name = "gml",
    .extensions = {".gml"},
    .rules = &write_rules,
    .probe = gml_probe,
    .open = open_gml,
    .write = gml_write,
    .tell_created = gml_tell_created,
    TEXT_FORMAT_CALLS,
};
