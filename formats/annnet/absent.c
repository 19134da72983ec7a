/* What stands in for annnet.c in a build without the feature. */
#include "formats/annnet/annnet.h"

#include "formats/annnet/probe.h"
#include "formats/directory_format.h"

#include <errno.h>

static struct container *refuse(const char *name, struct error *err)
{
    error_set(err, ENOTSUP,
              "%s: this heliosfs was built without annnet stores; build it with -Dannnet=enabled",
              name);
    return NULL;
}

static struct container *open_archive(struct file *file, const struct notices *notices,
                                      struct error *err)
{
    (void)notices;
    return refuse(file->name, err);
}

static struct container *save_archive(const struct container *basis, const struct graph *graph,
                                      struct output *output, struct error *err)
{
    (void)basis;
    (void)graph;
    return refuse(output_file(output)->name, err);
}

static struct container *open_directory(const struct folder *folder, struct error *err)
{
    return refuse(folder->name, err);
}

static struct container *build_directory(const struct container *current,
                                         const struct container *basis, const struct graph *graph,
                                         const struct folder *into, struct error *err)
{
    (void)current;
    (void)basis;
    (void)graph;
    return refuse(into->name, err);
}

static const struct directory_format as_directory = {
    .watched = (const char *const[]){NULL},
    .probe = an_probe_directory,
    .open = open_directory,
    .build = build_directory,
};

const struct format annnet_format = {
    .name = "annnet",
    .extension = ".annnet",
    .directory = &as_directory,
    .probe = an_probe,
    .open = open_archive,
    .save = save_archive,
};
