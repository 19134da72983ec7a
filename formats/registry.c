#include "formats/registry.h"

#include "formats/directory_format.h"
#include "formats/helios/conversion.h"
#include "formats/io/location.h"
#include "formats/not_a_graph.h"

#include <errno.h>
#include <stdio.h>
#include <strings.h>

#define FORMAT(name, use) extern const struct format name##_format;
#include "formats/registry.def"
#undef FORMAT

#define FORMAT(name, use) &name##_format,
static const struct format *const formats[] = {
#include "formats/registry.def"
    NULL,
};

static void add_name(struct format_names *names, const char *separator, const char *name)
{
    size_t used = strlen(names->text);
    (void)snprintf(names->text + used, sizeof names->text - used, "%s%s", used > 0 ? separator : "",
                   name);
}

struct format_names format_names(format_filter *filter)
{
    struct format_names names = {""};
    for (size_t i = 0; formats[i]; i++)
        if (filter(formats[i]))
            add_name(&names, ", ", formats[i]->name);
    return names;
}

/* `subject` is what asked for the format. */
static const struct format *if_built(const struct format *format, const char *subject,
                                     struct error *err)
{
    if (!format->switched_off)
        return format;
    error_set(err, ENOTSUP,
              "%s: this heliosfs was built without the format %s; build it with -D%s=enabled",
              subject, format->name, format->switched_off);
    return NULL;
}

static bool has_extension(const struct format *format, const char *path)
{
    const char *dot = strrchr(path, '.');
    for (size_t i = 0; dot && i < COUNT_OF(format->extensions); i++)
        if (format->extensions[i] && strcasecmp(dot, format->extensions[i]) == 0)
            return true;
    return false;
}

const struct format *format_for_new(const char *name, const char *path, format_filter *filter,
                                    struct error *err)
{
    for (size_t i = 0; formats[i]; i++)
        if ((formats[i]->switched_off || filter(formats[i])) &&
            (name ? strcmp(formats[i]->name, name) == 0 : has_extension(formats[i], path)))
            return if_built(formats[i], name ? "--format" : path, err);
    if (name)
        error_set(err, EINVAL, "there is no format %s; use one of %s", QUOTE(name, strlen(name)),
                  format_names(filter).text);
    else
        error_set(err, EINVAL, "%s: its extension names no format; give --format with one of %s",
                  path, format_names(filter).text);
    return NULL;
}

bool format_makes_directory(const struct format *format, const char *path)
{
    return format->directory && !((format->save || format->write) && has_extension(format, path));
}

static const struct format *format_of(struct span head)
{
    for (size_t i = 0; formats[i] && head.size > 0; i++)
        if (formats[i]->probe && formats[i]->probe(head))
            return formats[i];
    return NULL;
}

struct container *format_open(struct file *file, const struct notices *notices, struct error *err)
{
    struct buffer head = {0};
    bool ok = file_read_head(file, &head, err);
    const struct format *format = ok ? format_of(buffer_span(&head)) : NULL;
    if (ok && (!format || format->import))
        ok = not_a_graph_refuse(buffer_span(&head), file->name, format_names(format_can_open).text,
                                err);
    buffer_free(&head);
    return ok && format && if_built(format, file->name, err) ? format->open(file, notices, err)
                                                             : NULL;
}

const struct format *format_of_directory(int directory, const char *name, struct error *err)
{
    int pending = folder_pending(directory);
    const struct format *format = NULL;
    for (size_t i = 0; formats[i] && !format; i++) {
        const struct directory_format *calls = formats[i]->directory;
        if (calls && calls->probe && calls->probe(pending >= 0 ? pending : directory))
            format = formats[i];
    }
    close_if_open(pending);
    if (format)
        return if_built(format, name, err);
    format_refuse_type(S_IFDIR, name, err);
    return NULL;
}

bool format_refuse_type(mode_t mode, const char *name, struct error *err)
{
    struct format_names landmarks = {""};
    for (size_t i = 0; formats[i]; i++)
        if (formats[i]->directory && formats[i]->directory->landmark)
            add_name(&landmarks, " or ", formats[i]->directory->landmark);
    if (S_ISDIR(mode))
        return error_set(err, EISDIR,
                         "%s: this is a directory, not a graph; name a graph's file%s%s", name,
                         *landmarks.text ? ", or the directory that has " : "", landmarks.text);
    if (S_ISFIFO(mode))
        return error_set(err, ESPIPE,
                         "%s: this is a pipe (FIFO), not a file; save its content to a file first",
                         name);
    if (S_ISLNK(mode))
        return error_set(err, ELOOP, "%s: it has become a symbolic link; mount it again", name);
    return error_set(err, EINVAL, "%s: this is a %s, not a graph; name a graph's file", name,
                     S_ISSOCK(mode) ? "socket" : "device");
}

bool format_is_imported(const struct file *file)
{
    struct buffer head = {0};
    struct error ignored;
    const struct format *format =
        file_read_head(file, &head, &ignored) ? format_of(buffer_span(&head)) : NULL;
    buffer_free(&head);
    return format && format->import;
}

/* A pipe can hold anything. If no import recognizes it, the last one says what is wrong. */
struct graph *format_import(struct import_file edges, struct import_file nodes,
                            const struct import_options *options, struct error *err)
{
    struct span head = {edges.bytes.data,
                        edges.bytes.size < HEAD_SIZE_MAX ? edges.bytes.size : HEAD_SIZE_MAX};
    const struct format *const *format = formats;
    while (format[1] && !((*format)->import && head.size > 0 && (*format)->probe(head)))
        format++;
    return (*format)->import(edges, nodes, options, err);
}

struct graph *format_convert(const struct graph *graph, const struct container *from,
                             const struct format *to, struct conversion *conversion,
                             struct error *err)
{
    if (to->only_shows)
        return retain(graph);
    bool same = from && from->format == to;
    if (same && graph == from->graph && to->copies_whole && to->copies_whole(from))
        return retain(graph);
    conversion->rules = to->rules;
    conversion->keeps_vectors = same && to->write;
    struct graph *converted = convert_graph(graph, conversion, err);
    return helios_hand_over(converted, to->rules, conversion->notices, err);
}
