#include "formats/nexus/page_sums.h"

#include "model/base/bounds.h"
#include "model/base/parallel.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>
#include <xxhash.h>

#define PAGE_BYTES ((size_t)4096)
#define PAGES_AT_ONCE ((size_t)32)
#define UNKNOWN 0

uint64_t file_end_of_data(const struct file *file)
{
    for (off_t end = 0;;) {
        off_t data = lseek(file->descriptor, end, SEEK_DATA);
        if (data < 0 && errno == ENXIO && (uint64_t)end < file->size)
            return (uint64_t)end;
        if (data < 0 || (end = lseek(file->descriptor, data, SEEK_HOLE)) <= data)
            return file->size;
    }
}

static size_t pages_for(uint64_t bytes)
{
    return (size_t)((bytes + PAGE_BYTES - 1) / PAGE_BYTES);
}

static uint64_t sum_of(const char *page)
{
    return XXH3_64bits(page, PAGE_BYTES) | 1;
}

static uint64_t sum_at(const struct page_sums *sums, size_t index)
{
    return index < sums->count ? atomic_load_explicit(&sums->sums[index], memory_order_relaxed)
                               : sums->of_zeros;
}

static void set_sum(struct page_sums *sums, size_t index, uint64_t sum)
{
    atomic_store_explicit(&sums->sums[index], sum, memory_order_relaxed);
}

/* Past its end the file reads as zeros. */
static bool read_pages(const struct file *file, size_t first, size_t count, char *out,
                       struct error *err)
{
    uint64_t offset = (uint64_t)first * PAGE_BYTES;
    uint64_t left = file->size > offset ? file->size - offset : 0;
    size_t held = left < count * PAGE_BYTES ? (size_t)left : count * PAGE_BYTES;
    memset(out + held, 0, count * PAGE_BYTES - held);
    return held == 0 || file_read(file, offset, out, held, err);
}

bool page_sums_start(struct page_sums *sums, const struct file *file, struct error *err)
{
    static const char zeros[PAGE_BYTES];
    size_t count = pages_for(file_end_of_data(file));
    if (!(sums->sums = bounded_calloc(count + 1, sizeof *sums->sums)))
        return error_memory(err);
    sums->file = file;
    sums->count = count;
    sums->of_zeros = sum_of(zeros);
    return true;
}

void page_sums_note(struct page_sums *sums, uint64_t offset, struct span bytes)
{
    for (size_t index = pages_for(offset); index < (offset + bytes.size) / PAGE_BYTES; index++)
        if (sum_at(sums, index) == UNKNOWN)
            set_sum(sums, index, sum_of(bytes.data + ((uint64_t)index * PAGE_BYTES - offset)));
}

bool page_sums_complete(struct page_sums *sums, struct error *err)
{
    char pages[PAGES_AT_ONCE * PAGE_BYTES];
    for (size_t index = 0; index < sums->count; index++) {
        size_t run = 0;
        while (run < PAGES_AT_ONCE && sum_at(sums, index + run) == UNKNOWN)
            run++;
        if (run == 0)
            continue;
        if (!read_pages(sums->file, index, run, pages, err))
            return false;
        page_sums_note(sums, (uint64_t)index * PAGE_BYTES, (struct span){pages, run * PAGE_BYTES});
    }
    return true;
}

static bool check_page(const struct page_sums *sums, size_t index, const char *page,
                       struct error *err)
{
    uint64_t sum = sum_at(sums, index);
    return sum == UNKNOWN || sum == sum_of(page) ||
           error_set(err, ESTALE,
                     "%s: another program changed it, so nothing was saved; redo the edit",
                     sums->file->name);
}

static bool check_stretch(void *context, size_t stretch, struct error *err)
{
    const struct page_sums *sums = context;
    char pages[PAGES_AT_ONCE * PAGE_BYTES];
    size_t first = stretch * PAGES_AT_ONCE;
    bool ok = read_pages(sums->file, first, PAGES_AT_ONCE, pages, err);
    for (size_t i = 0; ok && i < PAGES_AT_ONCE; i++)
        ok = check_page(sums, first + i, pages + i * PAGE_BYTES, err);
    return ok;
}

bool page_sums_check(const struct page_sums *sums, struct error *err)
{
    size_t count = pages_for(file_end_of_data(sums->file));
    if (count < sums->count)
        count = sums->count;
    return parallel_for((count + PAGES_AT_ONCE - 1) / PAGES_AT_ONCE, check_stretch, (void *)sums,
                        err);
}

static bool grow(struct page_sums *sums, size_t count, struct error *err)
{
    if (count <= sums->count)
        return true;
    _Atomic uint64_t *grown = reallocarray(sums->sums, count, sizeof *grown);
    if (!grown)
        return error_memory(err);
    sums->sums = grown;
    while (sums->count < count)
        set_sum(sums, sums->count++, sums->of_zeros);
    return true;
}

bool page_sums_check_and_forget(struct page_sums *sums, uint64_t offset, uint64_t size,
                                struct error *err)
{
    char page[PAGE_BYTES];
    size_t end = pages_for(offset + size);
    if (!grow(sums, end, err))
        return false;
    for (size_t index = offset / PAGE_BYTES; index < end; index++) {
        if (sum_at(sums, index) != UNKNOWN &&
            !(read_pages(sums->file, index, 1, page, err) && check_page(sums, index, page, err)))
            return false;
        set_sum(sums, index, UNKNOWN);
    }
    return true;
}

void page_sums_free(struct page_sums *sums)
{
    free(sums->sums);
}
