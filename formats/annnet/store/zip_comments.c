/*
 * A zip ends with an entry for each member, the two ZIP64 records if it needs them, and the end
 * record. An entry and the end record each finish with a comment.
 */
#include "formats/annnet/store/zip_comments.h"

#include "model/base/shared.h"
#include "model/graph/dictionary.h"

#define ENTRY_MARK "PK\1\2"
#define END_MARK "PK\5\6"
#define END64_MARK "PK\6\6"

/* Where fields are in each record, and its size without the parts that vary. */
enum {
    ENTRY_NAME_SIZE = 28,
    ENTRY_EXTRA_SIZE = 30,
    ENTRY_COMMENT_SIZE = 32,
    ENTRY_FIXED = 46,
    END_DIRECTORY_SIZE = 12,
    END_COMMENT_SIZE = 20,
    END_FIXED = 22,
    END64_DIRECTORY_SIZE = 40,
    END64_FIXED = 56,
    LOCATOR_OFFSET = 8,
    LOCATOR_FIXED = 20,
    ZIP64_FIXED = END64_FIXED + LOCATOR_FIXED,
};

struct entry {
    struct span uncommented, name, comment;
};

struct comments {
    struct buffer ending, directory;
    struct span own;
    struct dictionary *names, *texts; /* of the members that have one, under the same codes */
};

static size_t size_at(struct span record, size_t offset)
{
    return (uint8_t)record.data[offset] | (size_t)(uint8_t)record.data[offset + 1] << 8;
}

static bool take_entry(struct span *rest, struct entry *entry)
{
    if (rest->size < ENTRY_FIXED || !span_starts_with(*rest, ENTRY_MARK))
        return false;
    size_t name_size = size_at(*rest, ENTRY_NAME_SIZE);
    size_t size = ENTRY_FIXED + name_size + size_at(*rest, ENTRY_EXTRA_SIZE);
    size_t comment_size = size_at(*rest, ENTRY_COMMENT_SIZE);
    if (size + comment_size > rest->size)
        return false;
    *entry = (struct entry){{rest->data, size},
                            {rest->data + ENTRY_FIXED, name_size},
                            {rest->data + size, comment_size}};
    *rest = span_after(*rest, size + comment_size);
    return true;
}

static bool read_directory(struct comments *comments, const struct file *file, uint64_t end,
                           uint64_t size, struct error *err)
{
    bool ok = size > end || file_read_range(file, end - size, end, &comments->directory, err);
    struct span rest = buffer_span(&comments->directory);
    for (struct entry entry; ok && take_entry(&rest, &entry);) {
        int32_t code = (int32_t)dictionary_count(comments->names);
        ok = entry.comment.size == 0 || (dictionary_add(comments->names, code, entry.name, err) &&
                                         dictionary_add(comments->texts, code, entry.comment, err));
    }
    return ok;
}

static bool read_comments(struct comments *comments, const struct file *file, struct error *err)
{
    uint64_t most = ZIP64_FIXED + END_FIXED + UINT16_MAX;
    uint64_t start = file->size > most ? file->size - most : 0;
    if (!(comments->names = dictionary_new(err)) || !(comments->texts = dictionary_new(err)) ||
        !file_read_range(file, start, file->size, &comments->ending, err))
        return false;
    struct span ending = buffer_span(&comments->ending);
    for (size_t at = ending.size; at-- > 0;) {
        struct span end = span_after(ending, at);
        if (end.size < END_FIXED || !span_starts_with(end, END_MARK) ||
            size_at(end, END_COMMENT_SIZE) > end.size - END_FIXED)
            continue;
        comments->own = (struct span){end.data + END_FIXED, size_at(end, END_COMMENT_SIZE)};
        if (at >= ZIP64_FIXED && span_starts_with(span_after(ending, at - ZIP64_FIXED), END64_MARK))
            return read_directory(comments, file, start + at - ZIP64_FIXED,
                                  load_u64(end.data - ZIP64_FIXED + END64_DIRECTORY_SIZE), err);
        return read_directory(comments, file, start + at, load_u32(end.data + END_DIRECTORY_SIZE),
                              err);
    }
    return true;
}

/* Adds a record in which one little-endian number is raised. All ones mean "see ZIP64". */
static void add_raised(struct buffer *out, struct span record, size_t offset, size_t width,
                       uint64_t by)
{
    uint64_t number = 0;
    memcpy(&number, record.data + offset, width);
    if (number != UINT32_MAX || width != sizeof(uint32_t))
        number += by;
    buffer_add(out, record.data, offset);
    buffer_add(out, &number, width);
    buffer_add(out, record.data + offset + width, record.size - offset - width);
}

static void add_commented(struct buffer *out, struct span rest, const struct comments *comments)
{
    uint64_t growth = 0;
    for (struct entry entry; take_entry(&rest, &entry);) {
        int32_t code;
        struct span comment = {0};
        if (dictionary_code(comments->names, entry.name, &code))
            dictionary_label(comments->texts, code, &comment);
        add_raised(out, entry.uncommented, ENTRY_COMMENT_SIZE, sizeof(uint16_t), comment.size);
        buffer_add(out, comment.data, comment.size);
        growth += comment.size;
    }
    if (rest.size == ZIP64_FIXED + END_FIXED && span_starts_with(rest, END64_MARK)) {
        add_raised(out, (struct span){rest.data, END64_FIXED}, END64_DIRECTORY_SIZE,
                   sizeof(uint64_t), growth);
        add_raised(out, (struct span){rest.data + END64_FIXED, LOCATOR_FIXED}, LOCATOR_OFFSET,
                   sizeof(uint64_t), growth);
        rest = span_after(rest, ZIP64_FIXED);
    }
    out->failed |= rest.size != END_FIXED;
    if (out->failed)
        return;
    add_raised(out, (struct span){rest.data, END_COMMENT_SIZE}, END_DIRECTORY_SIZE,
               sizeof(uint32_t), growth);
    buffer_add(out, &(uint16_t){(uint16_t)comments->own.size}, sizeof(uint16_t));
    buffer_add(out, comments->own.data, comments->own.size);
}

bool an_zip_carry_comments(const struct file *old, struct buffer *tail, struct error *err)
{
    struct comments comments = {0};
    bool ok = read_comments(&comments, old, err);
    if (ok && (comments.own.size > 0 || dictionary_count(comments.names) > 0)) {
        struct buffer commented = {0};
        add_commented(&commented, buffer_span(tail), &comments);
        buffer_free(tail);
        *tail = commented;
    }
    release(comments.names);
    release(comments.texts);
    buffer_free(&comments.directory);
    buffer_free(&comments.ending);
    return ok && buffer_ok(tail, err);
}
