#include "formats/annnet/store/bundle.h"

#include <archive_entry.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void destroy_member(void *object)
{
    struct an_member *member = object;
    free(member->path);
    buffer_free(&member->bytes);
    release(member->file);
    if (member->entry)
        archive_entry_free(member->entry);
    free(member);
}

struct an_member *an_member_new(const char *path, struct error *err)
{
    struct an_member *member = shared_new(sizeof *member, destroy_member, err);
    if (!member || (member->path = strdup(path)))
        return member;
    release(member);
    error_memory(err);
    return NULL;
}

uint64_t an_member_size(const struct an_member *member)
{
    return member->file ? member->file->size : member->bytes.size;
}

bool an_member_read(const struct an_member *member, struct buffer *storage, struct span *content,
                    struct error *err)
{
    *content = member->bytes.data ? buffer_span(&member->bytes) : span_of("");
    if (!member->file)
        return true;
    char *room = buffer_room(storage, member->file->size);
    if (!room)
        return error_memory(err);
    *content = (struct span){room, member->file->size};
    return file_read(member->file, 0, room, content->size, err);
}

static struct an_member **place_at(const struct bundle *bundle, size_t index)
{
    return (struct an_member **)(void *)bundle->members.data + index;
}

bool an_bundle_label(struct bundle *bundle, const char *name, const char *top, struct error *err)
{
    bundle->name = strdup(name);
    bundle->top = strdup(top);
    return (bundle->name && bundle->top) || error_memory(err);
}

bool an_bundle_copy(struct bundle *copy, const struct bundle *bundle, struct error *err)
{
    *copy = (struct bundle){.packing = bundle->packing};
    buffer_add(&copy->members, bundle->members.data, bundle->members.size);
    for (size_t i = 0; i < an_bundle_count(copy); i++)
        retain(an_bundle_at(copy, i));
    return buffer_ok(&copy->members, err) &&
           (copy->places = dictionary_copy(bundle->places, err)) &&
           an_bundle_label(copy, bundle->name, bundle->top, err);
}

void an_bundle_free(struct bundle *bundle)
{
    for (size_t i = 0; i < an_bundle_count(bundle); i++)
        release(an_bundle_at(bundle, i));
    buffer_free(&bundle->members);
    release(bundle->places);
    free(bundle->name);
    free(bundle->top);
    *bundle = (struct bundle){0};
}

struct an_member *an_bundle_find(const struct bundle *bundle, const char *path)
{
    int32_t index;
    if (!dictionary_code(bundle->places, span_of(path), &index))
        return NULL;
    return an_bundle_at(bundle, (size_t)index);
}

struct an_member *an_bundle_require(const struct bundle *bundle, const char *path,
                                    struct error *err)
{
    struct an_member *member = an_bundle_find(bundle, path);
    if (!member)
        an_damaged(bundle, path, err, "this member is missing; copy the whole store again");
    return member;
}

bool an_bundle_put(struct bundle *bundle, const struct an_member *member, struct error *err)
{
    bool named = !member->outside && !member->folder;
    int32_t index = (int32_t)an_bundle_count(bundle);
    if (named && dictionary_code(bundle->places, span_of(member->path), &index)) {
        struct an_member *old = an_bundle_at(bundle, (size_t)index);
        *place_at(bundle, (size_t)index) = retain(member);
        release(old);
        return true;
    }
    if (!buffer_room(&bundle->members, sizeof member))
        return error_memory(err);
    if (!bundle->places && !(bundle->places = dictionary_new(err)))
        return false;
    if (named && !dictionary_add(bundle->places, index, span_of(member->path), err))
        return false;
    buffer_add(&bundle->members, &member, sizeof member);
    retain(member);
    return true;
}

/* The new content keeps the name, mode and owner that the old had in its archive. */
static bool inherit_entry(struct an_member *member, const struct an_member *old, struct error *err)
{
    if (!old || !old->entry)
        return true;
    member->entry = archive_entry_clone(old->entry);
    if (!member->entry)
        return error_memory(err);
    archive_entry_set_mtime(member->entry, time(NULL), 0);
    return true;
}

bool an_bundle_write(struct bundle *bundle, const char *path, struct buffer *content,
                     struct error *err)
{
    struct an_member *member = buffer_ok(content, err) ? an_member_new(path, err) : NULL;
    if (!member) {
        buffer_free(content);
        return false;
    }
    member->bytes = *content;
    *content = (struct buffer){0};
    bool ok = inherit_entry(member, an_bundle_find(bundle, path), err) &&
              an_bundle_put(bundle, member, err);
    release(member);
    return ok;
}

static void remove_at(struct bundle *bundle, size_t index)
{
    release(an_bundle_at(bundle, index));
    *place_at(bundle, index) = NULL;
}

void an_bundle_remove(struct bundle *bundle, const char *path)
{
    int32_t index;
    if (dictionary_code(bundle->places, span_of(path), &index))
        remove_at(bundle, (size_t)index);
}

void an_bundle_remove_below(struct bundle *bundle, const char *folder)
{
    for (size_t i = 0; i < an_bundle_count(bundle); i++) {
        const struct an_member *member = an_bundle_at(bundle, i);
        if (member && !member->outside && span_starts_with(span_of(member->path), folder))
            remove_at(bundle, i);
    }
}

bool an_damaged(const struct bundle *bundle, const char *path, struct error *err,
                const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_set_list(err, EIO, format, arguments);
    va_end(arguments);
    return error_set(err, EIO, "%s: %s: %s", bundle->name, QUOTE(path, strlen(path)), err->message);
}
