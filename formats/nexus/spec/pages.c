#include "formats/nexus/spec/pages.h"

#include "formats/nexus/encryption.h"

#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <xxhash.h>

#define READ_AHEAD 8
#define FIRST_FILE_SIZE ((uint64_t)1 << 20)

struct page_header {
    uint64_t number;
    uint32_t checksum;
    uint16_t flags;
    uint16_t reserved;
};

static size_t header_size(const struct pages *pages)
{
    return pages->paged ? sizeof(struct page_header) : 0;
}

static size_t body_size(const struct pages *pages)
{
    size_t room = PAGE_BYTES - header_size(pages);
    return pages->paged ? room - room % pages->record_size : room;
}

static struct page_header header_of(const char *page)
{
    struct page_header header;
    memcpy(&header, page, sizeof header);
    return header;
}

static uint32_t checksum_of(const char *page)
{
    size_t skipped = sizeof(struct page_header);
    return (uint32_t)XXH3_64bits(page + skipped, PAGE_BYTES - skipped);
}

static bool read_pages(const struct pages *pages, uint64_t first, size_t count, char *out,
                       struct error *err)
{
    size_t size = count * PAGE_BYTES;
    uint64_t left = first < pages->page_count ? pages->file->size - first * PAGE_BYTES : 0;
    size_t held = left < size ? (size_t)left : size;
    memset(out + held, 0, size - held);
    return held == 0 || file_read(pages->file, first * PAGE_BYTES, out, held, err);
}

uint64_t pages_capacity(const struct pages *pages)
{
    if (pages->paged)
        return pages->page_count * body_size(pages);
    return pages->file ? pages->file->size : 0;
}

bool pages_damaged(const struct pages *pages, uint64_t offset, struct error *err,
                   const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_set_list(err, EIO, format, arguments);
    va_end(arguments);
    size_t body = body_size(pages);
    return error_set(
        err, EIO, "%s: byte %ju: %s; restore the directory from a copy", pages->file->name,
        (uintmax_t)(offset / body * PAGE_BYTES + header_size(pages) + offset % body), err->message);
}

static bool verify_page(const struct pages *pages, uint64_t number, const char *page,
                        struct error *err)
{
    if (!pages->paged || number >= pages->page_count)
        return true;
    struct page_header header = header_of(page);
    uint64_t offset = number * body_size(pages);
    if (header.checksum != checksum_of(page))
        return pages_damaged(pages, offset, err, "page %ju has a wrong checksum",
                             (uintmax_t)number);
    return header.number == number || pages_damaged(pages, offset, err, "page %ju is numbered %ju",
                                                    (uintmax_t)number, (uintmax_t)header.number);
}

bool pages_open(struct pages *pages, const struct folder *folder, const char *path,
                struct error *err)
{
    struct store *store = store_open(folder, path, err);
    bool ok = store && nexus_check_unencrypted(store, err) && store_trim(store, err) &&
              (pages->file = folder_open_file(folder, path, err)) &&
              file_holds(pages->file, 0, store_size(store), err);
    if (ok) {
        pages->used = store_size(store);
        pages->page_count = (pages->used + PAGE_BYTES - 1) / PAGE_BYTES;
    } else if (err->code == ENOENT) {
        error_set(err, EIO, "%s/%s: this store is missing; restore the directory from a copy",
                  folder->name, path);
    }
    release(store);
    return ok;
}

/* The second page counts too, so that a damaged first one does not pass for flat records. */
static bool find_sound_page(struct pages *pages, struct error *err)
{
    char page[PAGE_BYTES];
    for (uint64_t number = 0; !pages->paged && number < 2 && number < pages->page_count; number++) {
        if (!read_pages(pages, number, 1, page, err))
            return false;
        pages->paged = header_of(page).checksum == checksum_of(page);
    }
    return true;
}

/* Beside paged stores. Where a header has its checksum, a flat record has an id or an offset. */
static bool follow_the_others(struct pages *pages, uint64_t largest, struct error *err)
{
    char page[PAGE_BYTES];
    if (!read_pages(pages, 0, 1, page, err))
        return false;
    struct page_header header = header_of(page);
    pages->paged |=
        pages->used == 0 || (header.number == 0 && header.checksum > largest && !header.reserved);
    return true;
}

static bool measure_bodies(struct pages *pages, struct error *err)
{
    char page[PAGE_BYTES];
    pages->used = 0;
    for (uint64_t number = pages->page_count; pages->used == 0 && number-- > 0;) {
        if (!read_pages(pages, number, 1, page, err) || !verify_page(pages, number, page, err))
            return false;
        size_t size = body_size(pages);
        while (size > 0 && page[header_size(pages) + size - 1] == 0)
            size--;
        if (size > 0)
            pages->used = number * body_size(pages) + size;
    }
    return true;
}

bool pages_measure(struct pages *all, size_t count, struct error *err)
{
    bool any_paged = false;
    uint64_t largest = 0;
    for (struct pages *pages = all; pages < all + count; pages++) {
        if (!find_sound_page(pages, err))
            return false;
        any_paged |= pages->paged;
        largest = pages->used > largest ? pages->used : largest;
    }
    for (struct pages *pages = all; pages < all + count; pages++) {
        if ((any_paged && !follow_the_others(pages, largest, err)) ||
            (pages->paged && !measure_bodies(pages, err)))
            return false;
        size_t partial = pages->used % pages->record_size;
        if (partial > 0 && (pages->used += pages->record_size - partial) > pages_capacity(pages))
            return pages_damaged(pages, pages->used - pages->record_size, err,
                                 "the last record is cut short");
    }
    return true;
}

bool pages_verify(const struct pages *pages, struct error *err)
{
    struct page_reader reader = {.pages = pages};
    bool ok = true;
    for (uint64_t number = 0; ok && pages->paged && number < pages->page_count; number++)
        ok = page_reader_at(&reader, number * body_size(pages), 1, err);
    page_reader_free(&reader);
    return ok;
}

static bool fill_cache(struct page_reader *reader, uint64_t number, struct error *err)
{
    size_t slot = number % READER_PAGES;
    bool in_sequence = number > 0 && reader->cached[(number - 1) % READER_PAGES] == number;
    size_t count = in_sequence ? READ_AHEAD - slot % READ_AHEAD : 1;
    bool ok = read_pages(reader->pages, number, count, reader->cache + slot * PAGE_BYTES, err);
    for (size_t i = 0; i < count; i++) {
        reader->cached[slot + i] = ok ? number + i + 1 : 0;
        reader->verified &= ~(1U << (slot + i));
    }
    return ok;
}

static bool move_window(struct page_reader *reader, uint64_t offset, struct error *err)
{
    const struct pages *pages = reader->pages;
    uint64_t number = offset / body_size(pages);
    size_t slot = number % READER_PAGES;
    reader->size = 0;
    if (!reader->cache && !(reader->cache = malloc(READER_PAGES * PAGE_BYTES))) {
        error_memory(err);
        return false;
    }
    if (reader->cached[slot] != number + 1 && !fill_cache(reader, number, err))
        return false;
    const char *page = reader->cache + slot * PAGE_BYTES;
    if (!(reader->verified >> slot & 1) && !verify_page(pages, number, page, err))
        return false;
    reader->verified |= 1U << slot;
    reader->window = page + header_size(pages);
    reader->size = body_size(pages);
    reader->start = number * reader->size;
    return true;
}

const char *page_reader_fetch(struct page_reader *reader, uint64_t offset, size_t size,
                              struct error *err)
{
    reader->joined.size = 0;
    do {
        uint64_t at = offset + reader->joined.size;
        if (!move_window(reader, at, err))
            return NULL;
        const char *piece = reader->window + (at - reader->start);
        size_t held = reader->size - (size_t)(at - reader->start);
        size_t wanted = size - reader->joined.size;
        if (at == offset && wanted <= held)
            return piece;
        buffer_add(&reader->joined, piece, wanted < held ? wanted : held);
        if (!buffer_ok(&reader->joined, err))
            return NULL;
    } while (reader->joined.size < size);
    return reader->joined.data;
}

void page_reader_free(struct page_reader *reader)
{
    free(reader->cache);
    buffer_free(&reader->joined);
}

static void write_page(struct page_writer *writer)
{
    size_t end = header_size(writer->old) + writer->filled;
    memset(writer->page + end, 0, PAGE_BYTES - end);
    if (writer->old->paged) {
        struct page_header header = {0}; /* its flags stay what they were */
        if (writer->page_count < writer->old->page_count && !writer->failed)
            writer->failed = !file_read(writer->old->file, writer->page_count * PAGE_BYTES, &header,
                                        sizeof header, &writer->error);
        header.number = writer->page_count;
        header.checksum = checksum_of(writer->page);
        memcpy(writer->page, &header, sizeof header);
    }
    output_write(writer->output, writer->page, PAGE_BYTES);
    writer->page_count++;
    writer->filled = 0;
}

void page_writer_add(struct page_writer *writer, const void *data, size_t size)
{
    size_t body = body_size(writer->old);
    writer->size += size;
    for (struct span rest = {data, size}; rest.size > 0;) {
        size_t step = rest.size < body - writer->filled ? rest.size : body - writer->filled;
        memcpy(writer->page + header_size(writer->old) + writer->filled, rest.data, step);
        rest = span_after(rest, step);
        if ((writer->filled += step) == body)
            write_page(writer);
    }
}

bool page_writer_begin(struct page_writer *writer, const struct pages *old, uint64_t kept,
                       const struct folder *folder, const char *path, struct error *err)
{
    char name[PATH_MAX];
    (void)snprintf(name, sizeof name, "%s/%s", folder->name, path);
    int descriptor = folder_new_file(folder, path, err);
    if (descriptor < 0 || !(writer->output = output_new(descriptor, name, err)))
        return false;
    output_write_back_early(writer->output);
    writer->old = old;
    if (kept == 0)
        return true;
    /* The last page that is kept is written again, since it may be only partly there. */
    writer->page_count = (kept - 1) / body_size(old);
    writer->size = writer->page_count * body_size(old);
    output_copy(writer->output, old->file, 0, writer->page_count * PAGE_BYTES);
    struct page_reader reader = {.pages = old};
    size_t rest = (size_t)(kept - writer->size);
    const char *bytes = page_reader_at(&reader, writer->size, rest, err);
    if (bytes)
        page_writer_add(writer, bytes, rest);
    page_reader_free(&reader);
    return bytes;
}

/* Pages that had a header keep one, and a store that had it on every page goes on so. */
static uint64_t pages_to_format(const struct pages *old, uint64_t file_size)
{
    if (!old->paged)
        return 0;
    if (!old->file || old->page_count == 0)
        return 1;
    bool all = old->page_count * PAGE_BYTES >= old->file->size;
    return all ? file_size / PAGE_BYTES : old->page_count;
}

bool page_writer_finish(struct page_writer *writer, struct pages *written, struct error *err)
{
    const struct pages *old = writer->old;
    if (writer->filled > 0)
        write_page(writer);
    uint64_t file_size = old->file && old->file->size > 0 ? old->file->size : FIRST_FILE_SIZE;
    file_size += -file_size % PAGE_BYTES;
    while (file_size < writer->page_count * PAGE_BYTES)
        file_size *= 2;
    while (writer->page_count < pages_to_format(old, file_size))
        write_page(writer);
    if (writer->failed) {
        *err = writer->error;
        return false;
    }
    struct file *file = output_finish(writer->output, err);
    if (!file)
        return false;
    *written = (struct pages){file, old->paged, old->record_size, writer->page_count, writer->size};
    if (ftruncate(file->descriptor, (off_t)file_size) != 0)
        return error_errno(err, "%s: cannot grow", file->name);
    if (!file_restamp(file, err))
        return false;
    file_set_mtime_back(file);
    return file_restamp(file, err);
}

void page_writer_free(struct page_writer *writer)
{
    output_free(writer->output);
}
