/*
 * A footer does not say how long its file is, and could describe the pages of a cut file before it
 * just as well. So a file ends at its footer, or sooner where a whole file starts.
 */
#include "formats/update/joined.h"

#include <stdlib.h>

#define MAGIC "PAR1"
#define MAGIC_SIZE (sizeof MAGIC - 1)
#define FALSE_STARTS_MAX 1024 /* each takes a reading of the footer */

/* In Thrift, a field that has the next number and is an i32 or a list; and a struct's end. */
#define NEXT_I32 0x15
#define NEXT_LIST 0x19
#define STOP 0

/* A page's header starts with its type, and a footer with its version. */
bool joined_starts_file(struct span bytes)
{
    return span_starts_with(bytes, MAGIC) && bytes.size > MAGIC_SIZE &&
           bytes.data[MAGIC_SIZE] == NEXT_I32;
}

/* Moves `at` on to the next magic, if there is one. */
static bool find_magic(struct span bytes, size_t *at)
{
    const char *found = memmem(bytes.data + *at + 1, bytes.size - *at - 1, MAGIC, MAGIC_SIZE);
    if (found)
        *at = (size_t)(found - bytes.data);
    return found;
}

/* Whether a footer, which has a version and then a schema, and its size come before `at`. */
static bool follows_footer(struct span bytes, size_t at)
{
    if (at <= MAGIC_SIZE + sizeof(uint32_t))
        return false;
    size_t end = at - sizeof(uint32_t);
    size_t size = load_u32(bytes.data + end);
    return size > 2 && size <= end - MAGIC_SIZE && bytes.data[end - size] == NEXT_I32 &&
           bytes.data[end - size + 2] == NEXT_LIST && bytes.data[end - 1] == STOP;
}

static struct span up_to_footer(struct span bytes)
{
    for (size_t at = 0; find_magic(bytes, &at);) {
        if (follows_footer(bytes, at))
            return (struct span){bytes.data, at + MAGIC_SIZE};
    }
    return bytes;
}

/* Without a copy of the bytes, which a table would make if they had no owner. */
static struct parquet_table *open_in_place(struct span bytes, const char *name, struct error *err)
{
    struct shared *owner = malloc(sizeof *owner);
    if (!owner) {
        error_memory(err);
        return NULL;
    }
    shared_init(owner, free);
    struct parquet_table *table = parquet_open_bytes(bytes, owner, name, err);
    release(owner);
    return table;
}

/* Whether the pages are where the footer says. A value that ends a page can look like a start. */
static bool is_whole_file(struct span bytes)
{
    struct error ignored;
    struct parquet_table *table = open_in_place(bytes, "", &ignored);
    bool whole = table;
    for (size_t i = 0; whole && table->rows > 0 && i < table->field_count; i++) {
        struct column *column = parquet_column(table, i, &ignored);
        struct block *block = column ? column_block_once(column, 0, &ignored) : NULL;
        whole = block;
        release(block);
        release(column);
    }
    release(table);
    return whole;
}

struct parquet_table *joined_open_next(struct span *rest, const char *name, struct error *err)
{
    struct span file = up_to_footer(*rest);
    for (size_t at = 0, tries = 0; find_magic(file, &at);) {
        struct span later = span_after(file, at);
        if (joined_starts_file(later) && (++tries > FALSE_STARTS_MAX || is_whole_file(later))) {
            file.size = at;
            break;
        }
    }
    *rest = span_after(*rest, file.size);
    return open_in_place(file, name, err);
}
