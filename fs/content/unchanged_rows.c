#include "fs/content/unchanged_rows.h"

#include "model/base/encoding.h"
#include "model/base/lines.h"

#include <errno.h>
#include <stdlib.h>

#define MISSES_MAX                                                                                 \
    16 /* after so many changed blocks in a row, the others are likely changed too                 \
        */

struct search {
    struct unchanged_rows *out;
    const struct column *present;
    struct span unmatched; /* the text after the last block that was found */
    size_t misses;         /* blocks since then */
    size_t missed_bytes;
    bool any;
};

/* Changed blocks may have grown, so this looks twice as far as they reached. NULL if it is not
 * there. */
static const char *find_block(const struct search *search, struct span block)
{
    struct span text = search->unmatched;
    size_t first_line = text_cut(&(struct span){block.data, block.size}, '\n').size + 1;
    size_t reach = 2 * (search->missed_bytes + block.size);
    const char *at =
        memmem(text.data, reach < text.size ? reach : text.size, block.data, first_line);
    bool found = at && (at == text.data || at[-1] == '\n') &&
                 block.size <= (size_t)(text.data + text.size - at) &&
                 memcmp(at, block.data, block.size) == 0;
    return found ? at : NULL;
}

static bool add_empty_lines(const struct search *search, size_t index, struct error *err)
{
    struct block *present = column_block(search->present, index, err);
    struct buffer *rest = &search->out->rest;
    char *room = present ? buffer_room(rest, present->rows) : NULL;
    if (room) {
        memset(room, '\n', present->rows);
        rest->size += present->rows - text_count((struct span){present->data, present->rows}, 0);
    }
    release(present);
    return room || (present && error_memory(err));
}

static bool match_block(void *context, size_t index, struct span block, struct error *err)
{
    struct search *search = context;
    const char *at = find_block(search, block);
    if (!at) {
        search->missed_bytes += block.size;
        return ++search->misses < MISSES_MAX || error_set(err, ECANCELED, "too much has changed");
    }
    size_t changed = (size_t)(at - search->unmatched.data);
    buffer_add(&search->out->rest, search->unmatched.data, changed);
    search->unmatched = span_after(search->unmatched, changed + block.size);
    search->misses = search->missed_bytes = 0;
    search->any = search->out->blocks[index] = true;
    return add_empty_lines(search, index, err);
}

static bool opens_quote(struct span rows)
{
    return text_has(rows, '"') &&
           (memmem(rows.data, rows.size, "\t\"", 2) || memmem(rows.data, rows.size, "\n\"", 2));
}

bool unchanged_rows_find(struct unchanged_rows *out, const struct content *table,
                         const struct content *printed, struct span text)
{
    struct span header = content_head(table);
    struct search search = {.out = out, .present = content_rows(table)};
    size_t count = blocks_for(search.present->slots);
    if (count < 2 || text.size < header.size || memcmp(text.data, header.data, header.size) != 0 ||
        !(out->blocks = calloc(count, sizeof *out->blocks)))
        return false;
    buffer_add(&out->rest, header.data, header.size);
    search.unmatched = span_after(text, header.size);
    struct error err;
    bool ended =
        content_visit_segments(table, printed, match_block, &search, &err) || err.code == ECANCELED;
    /* A copy of most of the text would cost more than it saves. */
    if (!ended || !search.any || out->rest.size + search.unmatched.size > text.size / 4 * 3)
        return false;
    buffer_add(&out->rest, search.unmatched.data, search.unmatched.size);
    /* A cell in quotes could hold such a block, and other bytes bear on the encoding. */
    struct span rest = buffer_span(&out->rest);
    return rest.data && !out->rest.failed && !opens_quote(rest) && !text_has(rest, '\0') &&
           utf8_valid(rest);
}

void unchanged_rows_free(struct unchanged_rows *rows)
{
    free(rows->blocks);
    buffer_free(&rows->rest);
}
