#include "formats/export/export.h"

#include "model/base/encoding.h"

#include <errno.h>
#include <strings.h>

static const struct export_format *const exports[] = {
    &graphml_export, &dot_export, &json_export, &parquet_export, NULL,
};

static bool has_extension(const struct export_format *format, const char *path)
{
    const char *dot = strrchr(path, '.');
    for (size_t i = 0; dot && i < 2 && format->extensions[i]; i++) {
        if (strcasecmp(dot + 1, format->extensions[i]) == 0)
            return true;
    }
    return false;
}

const struct export_format *export_for_new(const char *name, const char *path)
{
    for (size_t i = 0; exports[i]; i++) {
        if (name ? strcmp(name, exports[i]->name) == 0 : has_extension(exports[i], path))
            return exports[i];
    }
    return NULL;
}

void export_list(struct buffer *out)
{
    for (size_t i = 0; exports[i]; i++)
        buffer_printf(out, "%s%s", i > 0 ? ", " : "", exports[i]->name);
}

bool export_create(const char *path, const struct export_format *format, const struct graph *graph,
                   struct error *err)
{
    struct creation creation = format->creation;
    creation.context = graph;
    return creation_make(path, creation, err);
}

bool export_allow_attribute(enum scope scope, const char *name, struct type type, struct error *err)
{
    (void)scope, (void)name, (void)type, (void)err;
    return true;
}

bool export_allow_missing(struct type type)
{
    (void)type;
    return true;
}

bool export_allow_utf8(struct type type, struct span text, struct error *err)
{
    (void)type;
    return utf8_valid(text) ||
           error_set(err, EINVAL, "%s is not UTF-8, as this format needs; ZXNet can store it",
                     QUOTE(text.data, text.size));
}
