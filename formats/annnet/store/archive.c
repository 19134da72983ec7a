#include "formats/annnet/store/archive.h"

#include "formats/annnet/store/gzip_input.h"
#include "formats/annnet/store/zip_comments.h"
#include "model/base/bounds.h"
#include "model/base/encoding.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <locale.h>
#include <stdlib.h>

#define STEP ((size_t)256 << 10)

static uint64_t unpacked_limit(uint64_t packed)
{
    uint64_t limit = ARCHIVE_ALLOWANCE + packed * ARCHIVE_RATIO;
    return memory_holds(limit) ? limit : memory_share();
}

/* libarchive converts names through the locale, and loses those that the C locale lacks. */
#define UTF8_LOCALE "C.UTF-8"

static locale_t enter_locale(const char *name)
{
    locale_t locale = newlocale(LC_CTYPE_MASK, name, (locale_t)0);
    return locale ? uselocale(locale) : (locale_t)0;
}

static void leave_locale(locale_t before)
{
    if (before)
        freelocale(uselocale(before));
}

static const char *cause_of(struct archive *archive)
{
    const char *cause = archive_error_string(archive);
    return cause ? cause : "it is cut short";
}

struct unpacking {
    const struct file *file;
    struct archive *archive;
    uint64_t offset;
    uint64_t allowed; /* bytes still to be unpacked */
    struct gzip_input gzip;
    struct error input_error;
    char input[STEP];
};

static la_ssize_t read_input(struct archive *archive, void *context, const void **data)
{
    (void)archive;
    struct unpacking *in = context;
    uint64_t left = in->offset < in->file->size ? in->file->size - in->offset : 0;
    size_t size = left < STEP ? (size_t)left : STEP;
    if (size > 0 && !file_read(in->file, in->offset, in->input, size, &in->input_error))
        return ARCHIVE_FATAL;
    in->offset += size;
    *data = in->input;
    return (la_ssize_t)size;
}

static la_ssize_t read_gzip_input(struct archive *archive, void *context, const void **data)
{
    (void)archive;
    struct unpacking *in = context;
    size_t size = STEP;
    if (!an_gzip_read(&in->gzip, in->input, &size, &in->input_error))
        return ARCHIVE_FATAL;
    in->offset = in->gzip.offset;
    *data = in->input;
    return (la_ssize_t)size;
}

static la_int64_t seek_input(struct archive *archive, void *context, la_int64_t offset, int whence)
{
    (void)archive;
    struct unpacking *in = context;
    uint64_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? in->offset : in->file->size;
    uint64_t target = base + (uint64_t)offset;
    if (target > INT64_MAX)
        return ARCHIVE_FATAL;
    in->offset = target;
    return (la_int64_t)target;
}

static bool refuse_archive(const struct unpacking *in, struct error *err)
{
    if (in->input_error.code != 0) {
        *err = in->input_error;
        return false;
    }
    if (archive_errno(in->archive) == ENOMEM)
        return error_memory(err);
    const char *cause = cause_of(in->archive);
    return error_set(err, EIO,
                     "%s: byte %ju: this zip or tar archive cannot be unpacked: %s; copy it again",
                     in->file->name, (uintmax_t)in->offset, QUOTE(cause, strlen(cause)));
}

static bool refuse_entry(const struct unpacking *in, const char *path, const char *cause,
                         struct error *err)
{
    return error_set(err, EIO, "%s: the member %s %s", in->file->name, QUOTE(path, strlen(path)),
                     cause);
}

static bool spend(struct unpacking *in, uint64_t bytes, const char *path, struct error *err)
{
    if (bytes > in->allowed)
        return error_set(err, EIO,
                         "%s: with the member %s it unpacks to over %ju MiB, like a decompression "
                         "bomb; if you trust it, unpack it and use the directory",
                         in->file->name, QUOTE(path, strlen(path)),
                         (uintmax_t)(unpacked_limit(in->file->size) / MIB));
    in->allowed -= bytes;
    return true;
}

/* Without "." and empty parts. False if it leads out of the folder that it is unpacked in. */
static bool normalize(const char *path, bool folder, struct buffer *out)
{
    if (path[0] == '/')
        return false;
    while (*path) {
        struct span part = {path, strcspn(path, "/")};
        if (span_equal(part, span_of("..")))
            return false;
        path += part.size + (path[part.size] == '/');
        if (part.size == 0 || span_equal(part, span_of(".")))
            continue;
        buffer_add(out, part.data, part.size);
        if (folder || *path)
            buffer_add_char(out, '/');
    }
    return true;
}

static bool read_content(struct unpacking *in, struct an_member *member, struct error *err)
{
    uint64_t declared = (uint64_t)archive_entry_size(member->entry);
    if (declared > in->allowed)
        return spend(in, declared, member->path, err);
    for (;;) {
        uint64_t expected = declared > member->bytes.size ? declared - member->bytes.size : 0;
        size_t step = expected < STEP ? (size_t)expected + 1 : STEP;
        if (member->bytes.size > declared)
            step = STEP;
        char *room = buffer_room(&member->bytes, step);
        if (!room)
            return error_memory(err);
        la_ssize_t got = archive_read_data(in->archive, room, step);
        if (got <= 0)
            return got == 0 || refuse_archive(in, err);
        member->bytes.size += (size_t)got;
        if (!spend(in, (uint64_t)got, member->path, err))
            return false;
    }
}

static struct an_member *member_for(const struct unpacking *in, struct archive_entry *entry,
                                    struct error *err)
{
    const char *name = archive_entry_pathname(entry);
    bool folder = archive_entry_filetype(entry) == AE_IFDIR;
    struct buffer path = {0};
    struct an_member *member = NULL;
    if (!name)
        refuse_entry(in, "", "has a name that cannot be read; pack the store again", err);
    else if (!normalize(name, folder, &path))
        refuse_entry(in, name, "escapes the store's folder; do not trust this archive", err);
    else if (archive_entry_hardlink(entry) ||
             (!folder && archive_entry_filetype(entry) != AE_IFREG))
        refuse_entry(in, name, "is a link or a device; pack the store with plain files", err);
    else if (!buffer_text(&path))
        error_memory(err);
    else if ((member = an_member_new(path.data, err)))
        member->folder = folder;
    buffer_free(&path);
    return member;
}

static bool read_entries(struct unpacking *in, struct buffer *members, struct error *err)
{
    for (;;) {
        struct archive_entry *entry;
        int status = archive_read_next_header(in->archive, &entry);
        if (status == ARCHIVE_EOF)
            return true;
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN)
            return refuse_archive(in, err);
        if (!buffer_room(members, sizeof(struct an_member *)))
            return error_memory(err);
        struct an_member *member = member_for(in, entry, err);
        if (!member)
            return false;
        buffer_add(members, &member, sizeof member);
        if (!(member->entry = archive_entry_clone(entry)))
            return error_memory(err);
        if (!spend(in, ITEM_BYTES + 2 * strlen(member->path), member->path, err) ||
            !read_content(in, member, err))
            return false;
    }
}

/* The folder that holds the manifest, with its slash. */
static bool find_top(const struct bundle *entries, const char *name, struct span *top,
                     struct error *err)
{
    size_t found = 0;
    for (size_t i = 0; i < an_bundle_count(entries); i++) {
        const char *path = an_bundle_at(entries, i)->path;
        const char *slash = strchr(path, '/');
        if (strcmp(slash ? slash + 1 : path, MANIFEST) != 0)
            continue;
        *top = (struct span){path, slash ? (size_t)(slash + 1 - path) : 0};
        if (!slash)
            return true;
        found++;
    }
    if (found == 0)
        return error_set(err, EIO,
                         "%s: this archive is no annnet store, as it has no " MANIFEST
                         "; if it holds another graph, unpack it first",
                         name);
    return found == 1 ||
           error_set(err, EIO, "%s: this archive holds several stores; unpack it first", name);
}

static bool sort_into(struct bundle *bundle, const struct bundle *entries,
                      const struct unpacking *in, struct error *err)
{
    struct span found = span_of("");
    if (!find_top(entries, in->file->name, &found, err))
        return false;
    char *top = strndup(found.data, found.size);
    if (!top)
        return error_memory(err);
    bool ok = an_bundle_label(bundle, in->file->name, top, err);
    for (size_t i = 0; ok && i < an_bundle_count(entries); i++) {
        struct an_member *member = an_bundle_at(entries, i);
        member->outside = !span_starts_with(span_of(member->path), top);
        if (!member->outside)
            memmove(member->path, member->path + found.size, strlen(member->path + found.size) + 1);
        if (!member->outside && an_bundle_find(bundle, member->path))
            ok = refuse_entry(in, member->path, "is in the archive twice; pack the store again",
                              err);
        ok = ok && an_bundle_put(bundle, member, err);
    }
    free(top);
    return ok;
}

static bool start_unpacking(struct unpacking *in, enum packing packing, struct error *err)
{
    struct archive *archive = in->archive;
    bool ready =
        packing == PACKING_ZIP
            ? archive_read_support_format_zip_seekable(archive) == ARCHIVE_OK &&
                  /* or the entries of __MACOSX would be folded away, and lost */
                  archive_read_set_format_option(archive, "zip", "mac-ext", NULL) == ARCHIVE_OK &&
                  archive_read_set_read_callback(archive, read_input) == ARCHIVE_OK &&
                  archive_read_set_seek_callback(archive, seek_input) == ARCHIVE_OK
            : archive_read_support_format_tar(archive) == ARCHIVE_OK &&
                  archive_read_set_read_callback(archive, read_gzip_input) == ARCHIVE_OK;
    return (ready && archive_read_set_callback_data(archive, in) == ARCHIVE_OK &&
            archive_read_open1(archive) == ARCHIVE_OK) ||
           refuse_archive(in, err);
}

/* The checksum comes after the end of the tar. */
static bool read_to_end(struct unpacking *in, struct error *err)
{
    for (size_t size = STEP; size > 0;) {
        size = STEP;
        if (!an_gzip_read(&in->gzip, in->input, &size, err) || !spend(in, size, "", err))
            return false;
    }
    return true;
}

bool an_archive_read(const struct file *file, struct bundle *bundle, struct error *err)
{
    char first;
    if (!file_read(file, 0, &first, 1, err))
        return false;
    bundle->packing = first == 'P' ? PACKING_ZIP : PACKING_TAR_GZIP;
    struct unpacking *in = calloc(1, sizeof *in);
    if (!in)
        return error_memory(err);
    locale_t before = enter_locale(UTF8_LOCALE);
    in->file = in->gzip.file = file;
    in->allowed = unpacked_limit(file->size);
    in->archive = archive_read_new();
    struct bundle entries = {0};
    bool ok = (in->archive || error_memory(err)) && start_unpacking(in, bundle->packing, err) &&
              read_entries(in, &entries.members, err) &&
              (bundle->packing == PACKING_ZIP || read_to_end(in, err)) &&
              sort_into(bundle, &entries, in, err);
    an_bundle_free(&entries);
    archive_read_free(in->archive);
    an_gzip_close(&in->gzip);
    leave_locale(before);
    free(in);
    return ok;
}

struct packer {
    struct output *output;
    bool closing;
    struct buffer tail; /* what is written while it closes: in a zip, the central directory on */
};

static la_ssize_t write_output(struct archive *archive, void *context, const void *data,
                               size_t size)
{
    (void)archive;
    struct packer *to = context;
    if (to->closing)
        buffer_add(&to->tail, data, size);
    else
        output_write(to->output, data, size);
    return (la_ssize_t)size;
}

static struct archive_entry *new_entry(const struct bundle *bundle, const struct an_member *member)
{
    struct buffer name = {0};
    buffer_printf(&name, "%s%s", bundle->top, member->path);
    struct archive_entry *entry = buffer_text(&name) ? archive_entry_new() : NULL;
    if (entry) {
        archive_entry_copy_pathname(entry, name.data);
        archive_entry_set_mode(entry, AE_IFREG | 0644);
        archive_entry_set_mtime(entry, time(NULL), 0);
    }
    buffer_free(&name);
    return entry;
}

/* Deflating what zstd or snappy has packed would take most of a save's time, and gain little. */
static bool is_packed(const struct an_member *member)
{
    struct span bytes = buffer_span(&member->bytes);
    return span_starts_with(bytes, "PAR1") || strstr(member->path, ".zarr/");
}

/* A zip marks each name as UTF-8 if the locale is, and no reader takes one that then is not. */
static bool write_header(struct archive *archive, struct archive_entry *entry)
{
    const char *name = archive_entry_pathname(entry);
    locale_t before = name && !utf8_valid(span_of(name)) ? enter_locale("C") : (locale_t)0;
    bool ok = archive_write_header(archive, entry) >= ARCHIVE_WARN;
    leave_locale(before);
    return ok;
}

static bool write_member(struct archive *archive, const struct bundle *bundle,
                         const struct an_member *member)
{
    struct archive_entry *entry =
        member->entry ? archive_entry_clone(member->entry) : new_entry(bundle, member);
    if (!entry)
        return false;
    la_ssize_t size = (la_ssize_t)member->bytes.size;
    archive_entry_set_size(entry, size);
    archive_entry_sparse_clear(entry);
    bool ok =
        bundle->packing != PACKING_ZIP ||
        (is_packed(member) ? archive_write_zip_set_compression_store(archive)
                           : archive_write_zip_set_compression_deflate(archive)) == ARCHIVE_OK;
    ok = ok && write_header(archive, entry) &&
         (size == 0 || archive_write_data(archive, member->bytes.data, (size_t)size) == size);
    archive_entry_free(entry);
    return ok;
}

static bool write_members(struct archive *archive, const struct bundle *bundle, struct packer *to)
{
    bool ok = bundle->packing == PACKING_ZIP
                  ? archive_write_set_format_zip(archive) == ARCHIVE_OK
                  : archive_write_set_format_pax_restricted(archive) == ARCHIVE_OK &&
                        archive_write_add_filter_gzip(archive) == ARCHIVE_OK &&
                        archive_write_set_filter_option(archive, "gzip", "compression-level",
                                                        "1") == ARCHIVE_OK;
    ok = ok && archive_write_set_bytes_per_block(archive, 0) == ARCHIVE_OK &&
         archive_write_open(archive, to, NULL, write_output, NULL) == ARCHIVE_OK;
    for (size_t i = 0; ok && i < an_bundle_count(bundle); i++)
        ok = !an_bundle_at(bundle, i) || write_member(archive, bundle, an_bundle_at(bundle, i));
    ok = ok && archive_write_finish_entry(archive) == ARCHIVE_OK;
    to->closing = true;
    return ok && archive_write_close(archive) == ARCHIVE_OK;
}

static bool can_be_reopened(const struct bundle *bundle, uint64_t packed, struct error *err)
{
    uint64_t unpacked = 0;
    for (size_t i = 0; i < an_bundle_count(bundle); i++) {
        const struct an_member *member = an_bundle_at(bundle, i);
        if (member)
            unpacked +=
                ITEM_BYTES + 2 * (strlen(bundle->top) + strlen(member->path)) + member->bytes.size;
    }
    return unpacked <= unpacked_limit(packed) ||
           error_set(err, EINVAL,
                     "the archive would look like a decompression bomb when it is next opened; "
                     "unpack it and use the directory");
}

struct file *an_archive_write(const struct bundle *bundle, const struct file *old,
                              struct output *output, struct error *err)
{
    struct packer to = {.output = output};
    locale_t before = enter_locale(UTF8_LOCALE);
    struct archive *archive = archive_write_new();
    bool ok = archive ? write_members(archive, bundle, &to) ||
                            error_set(err, EIO, "%s: cannot pack the archive: %s", bundle->name,
                                      cause_of(archive))
                      : error_memory(err);
    archive_write_free(archive);
    leave_locale(before);
    ok = ok && buffer_ok(&to.tail, err) &&
         (!old || bundle->packing != PACKING_ZIP || an_zip_carry_comments(old, &to.tail, err));
    if (ok && to.tail.size > 0)
        output_write(output, to.tail.data, to.tail.size);
    buffer_free(&to.tail);
    ok = ok && output_ok(output, err) && can_be_reopened(bundle, output_size(output), err);
    return ok ? output_finish(output, err) : NULL;
}
