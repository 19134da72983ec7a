#include "fs/mount/draft.h"

#include "model/base/hash.h"
#include "model/values/value_print.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#define LARGE_TEXT ((size_t)1 << 20)

static _Atomic uint64_t bytes_held; /* by all drafts */

static void charge(struct draft *draft, size_t size)
{
    bytes_held += (uint64_t)size - draft->charged;
    draft->charged = size;
}

static bool has_room(const struct draft *draft, uint64_t size, struct error *err)
{
    if (size > TEXT_BYTES_MAX)
        return error_set(
            err, EFBIG, "a file here cannot be larger than %" PRIu64 " MiB; make the edit in parts",
            TEXT_BYTES_MAX / MIB);
    return memory_holds(bytes_held - draft->charged + size) ||
           error_set(err, ENOSPC,
                     "open files, scratch files and refused text would take over %" PRIu64
                     " MiB, half of the memory; remove some, or make the edit in parts",
                     memory_share() / MIB);
}

void draft_stop_checking(struct draft *draft)
{
    if (draft->edit.checker)
        line_checker_free(draft->edit.checker);
    draft->edit.checker = NULL;
}

void draft_drop_edit(struct draft *draft)
{
    struct pending_edit *edit = &draft->edit;
    place_clear(&edit->place);
    release(edit->base);
    release(edit->committed);
    release(edit->like);
    release(edit->refused);
    draft_stop_checking(draft);
    writers_free(&edit->writers);
    append_log_free(&edit->log);
    *edit = (struct pending_edit){0};
    draft->edits = false;
}

static void destroy_draft(void *object)
{
    struct draft *draft = object;
    bool large = draft->text.size >= LARGE_TEXT;
    draft_drop_edit(draft);
    place_clear(&draft->directory);
    charge(draft, 0);
    buffer_free(&draft->text);
    free(draft);
    if (large)
        memory_give_back();
}

struct draft *draft_new(mode_t mode, uint64_t inode, struct error *err)
{
    struct draft *draft = calloc(1, sizeof *draft);
    if (!draft) {
        error_memory(err);
        return NULL;
    }
    shared_init(&draft->shared, destroy_draft);
    draft->serial = next_serial();
    draft->inode =
        inode ? inode : place_hash(&(struct place){.kind = PLACE_LOOSE, .slot = draft->serial}, 0);
    draft->mode = mode;
    draft->modified = time_now();
    return draft;
}

/* Makes the text at least `size` long, with zeros up to `filled`. */
static bool extend(struct draft *draft, uint64_t size, uint64_t filled, struct error *err)
{
    struct buffer *text = &draft->text;
    if (size <= text->size)
        return true;
    if (filled > text->size && filled - text->size > TEXT_HOLE_MAX)
        return error_set(
            err, EFBIG, "a file here cannot have a hole of over %" PRIu64 " MiB; write it in order",
            TEXT_HOLE_MAX / MIB);
    if (!has_room(draft, size, err))
        return false;
    if (!buffer_room(text, (size_t)(size - text->size))) {
        text->failed = false; /* the text so far is whole */
        return error_memory(err);
    }
    if (filled > text->size)
        memset(text->data + text->size, 0, (size_t)(filled - text->size));
    text->size = (size_t)size;
    if (text->size > draft->charged)
        charge(draft, text->size);
    return true;
}

bool draft_take_text(struct draft *draft, struct buffer *text, struct error *err)
{
    if (!has_room(draft, text->size, err))
        return false;
    buffer_free(&draft->text);
    draft->text = *text;
    *text = (struct buffer){0};
    charge(draft, draft->text.size);
    return true;
}

bool draft_write(struct draft *draft, uint64_t offset, struct span bytes, struct error *err)
{
    if (bytes.size == 0)
        return true;
    if (!extend(draft, offset + bytes.size, offset, err))
        return false;
    memcpy(draft->text.data + offset, bytes.data, bytes.size);
    draft->modified = time_now();
    draft->stamp.set = false;
    return true;
}

bool draft_resize(struct draft *draft, uint64_t size, struct error *err)
{
    if (!extend(draft, size, size, err))
        return false;
    draft->text.size = (size_t)size;
    if (size == 0) {
        buffer_free(&draft->text);
        charge(draft, 0);
    }
    draft->modified = time_now();
    draft->stamp.set = false;
    return true;
}

static size_t bucket_of(const struct place *directory, const char *name)
{
    return hash_span(span_of(name), place_hash(directory, 0)) % NAME_BUCKETS;
}

struct draft *draft_named(const struct named_drafts *list, const struct place *directory,
                          const char *name)
{
    for (struct draft *draft = LIST_FIRST(&list->buckets[bucket_of(directory, name)]); draft;
         draft = LIST_NEXT(draft, bucket_link))
        if (place_compare(&draft->directory, directory) == 0 && strcmp(draft->name.text, name) == 0)
            return draft;
    return NULL;
}

void draft_drop_name(struct named_drafts *list, struct draft *draft)
{
    if (!draft || !draft->named)
        return;
    draft->named = false;
    TAILQ_REMOVE(&list->by_age, draft, named_link);
    LIST_REMOVE(draft, bucket_link);
    list->count--;
    release(draft);
}

bool draft_name_allowed(const struct named_drafts *list, struct error *err)
{
    return list->count < SCRATCH_FILES_MAX ||
           error_set(err, ENOSPC,
                     "there are already %zu scratch files and refused texts; remove some",
                     SCRATCH_FILES_MAX);
}

void draft_set_name(struct named_drafts *list, struct draft *draft, const struct place *directory,
                    const char *name)
{
    struct draft *replaced = draft_named(list, directory, name);
    if (replaced && replaced != draft)
        draft_drop_name(list, replaced);
    if (draft->named) {
        LIST_REMOVE(draft, bucket_link);
    } else {
        retain(draft);
        TAILQ_INSERT_TAIL(&list->by_age, draft, named_link);
        list->count++;
    }
    LIST_INSERT_HEAD(&list->buckets[bucket_of(directory, name)], draft, bucket_link);
    draft->named = true;
    place_assign(&draft->directory, directory);
    memcpy(draft->name.text, name, strlen(name) + 1);
}

void path_print(struct buffer *out, const struct place *directory, const char *name)
{
    if (!place_is_top(directory)) {
        place_print(out, directory);
        buffer_add_char(out, '/');
    }
    value_print_escaped(out, span_of(name));
}
