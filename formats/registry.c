#include "formats/registry.h"

#include "formats/directory_format.h"
#include "formats/helios/conversion.h"
#include "formats/import/open.h"
#include "formats/io/location.h"
#include "formats/io/packed.h"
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

static bool has_extension(const struct format *format, struct span path)
{
    for (size_t i = 0; i < COUNT_OF(format->extensions) && format->extensions[i]; i++) {
        size_t size = strlen(format->extensions[i]);
        if (path.size >= size &&
            strncasecmp(path.data + path.size - size, format->extensions[i], size) == 0)
            return true;
    }
    return false;
}

static bool is_named_by(const struct format *format, const char *path)
{
    return has_extension(format, format->may_be_packed ? codec_strip_name(path) : span_of(path));
}

/* The inner extension may be another format's, since a dialect has none of its own. */
const struct compression *format_codec_for_new(const struct format *format, const char *path)
{
    for (size_t i = 0; format->may_be_packed && formats[i]; i++)
        if (has_extension(formats[i], codec_strip_name(path)))
            return codec_of_name(path);
    return NULL;
}

const struct format *format_for_new(const char *name, const char *path, format_filter *filter,
                                    struct error *err)
{
    for (size_t i = 0; formats[i]; i++)
        if ((formats[i]->switched_off || filter(formats[i])) &&
            (name ? strcmp(formats[i]->name, name) == 0 : is_named_by(formats[i], path)))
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
    return format->directory && !((format->save || format->write) && is_named_by(format, path));
}

static bool takes_unpacked(const struct format *format)
{
    return format->may_be_packed || format->import;
}

/* Of a `packed` head, only those are asked that undo compression themselves. */
static const struct format *format_of(struct span head, bool packed)
{
    for (size_t i = 0; formats[i] && head.size > 0; i++)
        if (formats[i]->probe && !(packed && takes_unpacked(formats[i])) && formats[i]->probe(head))
            return formats[i];
    return NULL;
}

/* What the start of a file says of it. */
struct finding {
    const struct format *format;     /* NULL if none knows it */
    const struct compression *codec; /* to unpack it with, before that format gets it */
    struct buffer head;              /* of what the format gets */
};

static bool identify(const struct file *file, struct finding *found, struct error *err)
{
    struct buffer *head = &found->head;
    if (!file_read_head(file, head, err))
        return false;
    const struct compression *codec = file->codec ? NULL : codec_of_content(buffer_span(head));
    found->format = format_of(buffer_span(head), codec);
    if (found->format || !codec)
        return true;
    if (!unpack_head(file, codec, head, err))
        return false;
    const struct format *inside = format_of(buffer_span(head), false);
    if (inside && !takes_unpacked(inside))
        return file_read_head(file, head, err); /* to be refused as compressed data */
    found->format = inside;
    found->codec = codec;
    return true;
}

static struct container *open_imported(const struct format *format, struct file *file,
                                       const struct notices *notices, struct error *err)
{
    struct format_names openable = format_names(format_can_open);
    struct import_opening opening = {.openable = openable.text};
    for (size_t i = 0; formats[i] && !opening.named_as; i++)
        if (has_extension(formats[i], codec_strip_name(file->name)))
            opening.named_as = formats[i]->name;
    return import_open(format, file, &opening, notices, err);
}

static struct container *open_as(const struct finding *found, struct file *file,
                                 const struct notices *notices, struct error *err)
{
    struct file *content = found->codec ? unpack_file(file, found->codec, err) : retain(file);
    const struct format *format = found->format;
    struct container *container = NULL;
    if (content)
        container = format->import ? open_imported(format, content, notices, err)
                                   : format->open(content, notices, err);
    release(content);
    return container;
}

struct container *format_open(struct file *file, const struct notices *notices, struct error *err)
{
    struct finding found = {0};
    bool ok = identify(file, &found, err);
    /* Reading all of a disk image or a film, to find that it is no table, would be slow. */
    if (ok && (!found.format ||
               (found.format == &csv_format && not_a_graph_is_binary(buffer_span(&found.head)))))
        ok = not_a_graph_refuse(buffer_span(&found.head), file->name,
                                format_names(format_can_open).text, err);
    buffer_free(&found.head);
    return ok && found.format && if_built(found.format, file->name, err)
               ? open_as(&found, file, notices, err)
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
    struct finding found = {0};
    struct error ignored;
    bool imported = identify(file, &found, &ignored) && found.format && found.format->import;
    buffer_free(&found.head);
    return imported;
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
    if (same && to->copies && to->copies(from, graph))
        return retain(graph);
    conversion->rules = to->rules;
    conversion->keeps_vectors = same && to->write;
    struct graph *converted = convert_graph(graph, conversion, err);
    return helios_hand_over(converted, to->rules, conversion->notices, err);
}
