#include "formats/registry.h"

#include "formats/annnet/annnet.h"
#include "formats/bxnet/bxnet.h"
#include "formats/directory_format.h"
#include "formats/io/gzip_head.h"
#include "formats/nexus/engine/engine.h"
#include "formats/nexus/spec/spec.h"
#include "formats/not_a_graph.h"
#include "formats/source/replace_in_place.h"
#include "formats/xnet/xnet.h"

#include <errno.h>
#include <stdio.h>
#include <strings.h>
#include <unistd.h>

static const struct format *const formats[] = {
    &zxnet_format, &bxnet_format,      &xnet_format,   &xnet_legacy_format,
    &nexus_format, &nexus_spec_format, &annnet_format, NULL,
};

struct format_list format_list(void)
{
    struct format_list list = {""};
    for (size_t i = 0; formats[i]; i++) {
        if (formats[i]->switched_off)
            continue;
        size_t used = strlen(list.text);
        (void)snprintf(list.text + used, sizeof list.text - used, "%s%s", i > 0 ? ", " : "",
                       formats[i]->name);
    }
    return list;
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

const struct format *format_named(const char *name, struct error *err)
{
    for (size_t i = 0; formats[i]; i++)
        if (strcmp(formats[i]->name, name) == 0)
            return if_built(formats[i], "--format", err);
    error_set(err, EINVAL, "there is no format %s; use one of %s", QUOTE(name, strlen(name)),
              format_list().text);
    return NULL;
}

static const char *after_last_dot(const char *text)
{
    const char *dot = strrchr(text, '.');
    return dot ? dot + 1 : text;
}

static const struct format *format_for_extension(const char *path, struct error *err)
{
    const char *extension = after_last_dot(path);
    for (size_t i = 0; formats[i] && extension != path; i++)
        if (formats[i]->extension &&
            strcasecmp(after_last_dot(formats[i]->extension), extension) == 0)
            return if_built(formats[i], path, err);
    error_set(err, EINVAL, "%s: its extension names no format; give --format with one of %s", path,
              format_list().text);
    return NULL;
}

const struct format *format_for_new(const char *name, const char *path, struct error *err)
{
    return name ? format_named(name, err) : format_for_extension(path, err);
}

static const struct format *format_of(struct span head)
{
    for (size_t i = 0; formats[i] && head.size > 0; i++)
        if (formats[i]->probe && formats[i]->probe(head))
            return formats[i];
    return NULL;
}

const struct format *format_of_directory(int directory, const char *name, struct error *err)
{
    int pending = in_place_pending(directory);
    const struct format *const *format = formats;
    while (*format && !((*format)->directory &&
                        (*format)->directory->probe(pending >= 0 ? pending : directory)))
        format++;
    if (pending >= 0)
        close(pending);
    if (*format)
        return if_built(*format, name, err);
    foreign_refuse_type(S_IFDIR, name, err);
    return NULL;
}

bool format_makes_directory(const struct format *format, const char *path)
{
    struct error ignored;
    return format->directory && (!format->save || format_for_extension(path, &ignored) != format);
}

struct container *format_open(struct file *file, const struct notices *notices, struct error *err)
{
    struct buffer head = {0};
    const struct format *format = NULL;
    if (file_read_head(file, &head, err) && !(format = format_of(buffer_span(&head))))
        foreign_refuse_content(buffer_span(&head), file->name, err);
    buffer_free(&head);
    return format && if_built(format, file->name, err) ? format->open(file, notices, err) : NULL;
}

bool format_is_unknown(const struct file *file)
{
    struct buffer head = {0};
    struct error ignored;
    bool unknown =
        file_read_head(file, &head, &ignored) && head.size > 0 && !format_of(buffer_span(&head));
    char text[256];
    struct span unpacked = {text,
                            unknown ? gzip_head_inflate(buffer_span(&head), text, sizeof text) : 0};
    unknown = unknown && foreign_check_table(unpacked.size > 0 ? unpacked : buffer_span(&head),
                                             file->name, &ignored);
    buffer_free(&head);
    return unknown;
}
