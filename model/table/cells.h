/* Rewrites rows with any separator and quoting as plain rows: the tree's tabs and escapes. */
#ifndef MODEL_TABLE_CELLS_H
#define MODEL_TABLE_CELLS_H

#include "model/base/lines.h"

/* Which of the lines that start with # or % are comments. Not all are: hashtags are ids too. */
enum comment_rule {
    COMMENTS_NONE,
    COMMENTS_SPACED_AND_UNSPLIT,
    COMMENTS_SPACED,            /* the mark stands alone, as in "# note" */
    COMMENTS_SPACED_OR_UNSPLIT, /* unsplit: the line has no separator */
    COMMENTS_ALL,
};

struct cell_syntax {
    char separator; /* ' ' stands for any run of spaces */
    bool escaped;   /* a backslash starts one of the tree's escapes; if not, it is text */
    bool padded;    /* spaces around a cell without quotes do not count */
    bool one_row;   /* stop after the first */
    enum comment_rule comments; /* for the lines below the first */
    bool may_overwrite;         /* the text is writable, and may be made plain where it is */
};

/* Lines that are no rows. */
struct skipped_lines {
    uint64_t count;
    uint64_t first;
};

struct plain_rows {
    struct span text; /* tabs, escapes and no quotes; each row is on the line where it began */
    struct skipped_lines comments;
    bool start_with_quotes; /* every row did */
};

/* The result is in `storage`, or is the text itself if that is plain. A refusal sets err->line. */
MUST_CHECK bool cells_make_plain(struct lines lines, struct cell_syntax syntax,
                                 struct buffer *storage, struct plain_rows *plain,
                                 struct error *err);
/* Adds text as one plain cell. Only \N keeps its meaning. */
void cells_add_text(struct buffer *out, struct span text);

/* These take a plain row. Empty cells at its end are not counted. */
size_t cells_count(struct span row);

/* Of eight bytes: 0 if none is a tab; otherwise its lowest bit is in the byte of the first. */
static inline uint64_t tabs_in_word(const char *bytes)
{
    const uint64_t ones = UINT64_MAX / 0xff;
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    word ^= ones * '\t';
    return (word - ones) & ~word & ones * 0x80;
}

/* text_cut at a tab. Most cells are so short that a call would take longer than the search. */
static inline struct span cells_cut(struct span *rest)
{
    const size_t word = sizeof(uint64_t);
    if (rest->size < word)
        return text_cut(rest, '\t');
    size_t at = 0;
    uint64_t tabs = tabs_in_word(rest->data);
    if (!tabs) {
        at = rest->size < 2 * word ? rest->size - word : word;
        tabs = tabs_in_word(rest->data + at);
    }
    if (!tabs && rest->size > 2 * word)
        return text_cut(rest, '\t');
    struct span cell = {rest->data, tabs ? at + (size_t)__builtin_ctzll(tabs) / 8 : rest->size};
    size_t taken = cell.size + (tabs != 0);
    *rest = (struct span){rest->data + taken, rest->size - taken};
    return cell;
}

static inline struct span cells_at(struct span row, size_t index)
{
    for (; index > 0; index--)
        cells_cut(&row);
    return cells_cut(&row);
}

bool line_has_comment_mark(struct span line);
bool line_is_spaced_comment(struct span line);
void skipped_lines_add(struct skipped_lines *skipped, uint64_t line);

#endif
