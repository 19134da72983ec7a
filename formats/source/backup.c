/* Keeping a copy of a source, and putting one back. */
#include "formats/source/internal.h"
#include "formats/source/replace_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

static bool copy_to(const struct location *location, const struct file *file,
                    enum replacement_target target, struct version *version, struct error *err)
{
    struct replacement replacement;
    bool ok = replacement_begin(&replacement, location, version->file ? version->file : file, err);
    if (ok) {
        output_copy(replacement.output, file, 0, file->size);
        ok = replacement_commit(&replacement, target, version, err);
    }
    replacement_end(&replacement);
    return ok;
}

static bool refuse_other_kind(const struct source *source, struct error *err)
{
    return error_set(err, EEXIST,
                     "%s: of it and its kept copy, only one is a directory; move it away first",
                     source->location.shown);
}

bool source_restore_directory(struct source *source, int directory, struct error *err)
{
    if (source->version->file)
        return refuse_other_kind(source, err);
    if (!source_may_write(source, err) || !directory_restore(&source->directory, directory, err))
        return false;
    source->is_directory = source->restored = true;
    return true;
}

bool source_restore(struct source *source, const struct file *file, struct error *err)
{
    if (source->is_directory)
        return refuse_other_kind(source, err);
    if (!source_may_write(source, err) ||
        !copy_to(&source->location, file, REPLACE_ANYTHING, source->version, err))
        return false;
    source->restored = true;
    return true;
}

void source_links_changed(struct source *source)
{
    version_touched(source->version, &source->location);
}

/* Not if it has another name already: whoever wrote through that would change what we keep. */
static bool keep_by_link(struct source *source, int directory, const char *name)
{
    int descriptor = source->version->file->descriptor;
    struct stat status;
    if (source_changed(source) || fstat(descriptor, &status) != 0 || status.st_nlink != 1 ||
        linkat(AT_FDCWD, descriptor_path(descriptor).text, directory, name, AT_SYMLINK_FOLLOW) != 0)
        return false;
    source_links_changed(source);
    return true;
}

bool source_keep(struct source *source, int directory, const char *name, struct error *err)
{
    const struct file *file = source->version->file;
    if (file && !file_unchanged(file, err))
        return false;
    struct location location = {.directory = directory};
    (void)snprintf(location.name, sizeof location.name, "%s", name);
    (void)snprintf(location.shown, sizeof location.shown, "the kept copy of %s",
                   source->location.name);
    if (!file)
        return directory_keep(&source->directory, &location, err);
    if (keep_by_link(source, directory, name))
        return (fsync(file->descriptor) == 0 && directory_sync(directory)) ||
               error_errno(err, "%s: cannot sync it", location.shown);
    struct version copy = NO_VERSION;
    bool ok = copy_to(&location, file, REPLACE_NOTHING, &copy, err);
    version_close(&copy);
    return ok;
}
