#include "formats/text/common/layout.h"

#include "model/base/lines.h"
#include "model/base/search.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

void stored_scope_free(struct stored_scope *stored)
{
    for (int32_t i = 0; i < stored_column_count(stored); i++) {
        free(stored_column_at(stored, i)->name);
        release(stored_column_at(stored, i)->fallback);
    }
    buffer_free(&stored->columns);
    buffer_free(&stored->keys);
    release(stored->key_names);
    buffer_free(&stored->enclosing);
    buffer_free(&stored->places);
    *stored = (struct stored_scope){0};
}

static void destroy_layout(void *object)
{
    struct layout *layout = object;
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        stored_scope_free(&layout->scopes[scope]);
    buffer_free(&layout->ends);
    buffer_free(&layout->cuts);
    parsed_free(&layout->frame);
    buffer_free(&layout->frame_text);
    release(layout->text);
    free(layout);
}

struct layout *layout_new(const struct syntax *syntax, const struct dialect *dialect,
                          struct error *err)
{
    struct layout *layout = shared_new(sizeof *layout, destroy_layout, err);
    if (layout) {
        layout->syntax = syntax;
        layout->dialect = dialect;
        layout->serial = next_serial();
    }
    return layout;
}

const struct layout *layout_of(const struct graph *graph)
{
    const struct shared *state = graph->format_state;
    return state && state->destroy == destroy_layout ? graph->format_state : NULL;
}

int32_t key_find(const struct stored_scope *stored, char letter, struct span name)
{
    char small[128];
    char *key = name.size < sizeof small ? small : malloc(name.size + 1);
    int32_t code = -1;
    if (key) {
        key[0] = letter;
        memcpy(key + 1, name.data, name.size);
        dictionary_code(stored->key_names, (struct span){key, name.size + 1}, &code);
    }
    if (key != small)
        free(key);
    return code;
}

bool key_intern(struct stored_scope *stored, struct span name, int32_t *code, struct error *err)
{
    if (dictionary_code(stored->key_names, name, code))
        return true;
    if (key_count(stored) >= TEXT_KEYS_MAX)
        return error_set(err, EIO, "there are more kinds of value than the limit of %d",
                         TEXT_KEYS_MAX);
    if (!stored->key_names && !(stored->key_names = dictionary_new(err)))
        return false;
    buffer_add(&stored->keys, &(struct stored_key){.column = NO_COLUMN}, sizeof(struct stored_key));
    return buffer_ok(&stored->keys, err) && dictionary_intern(stored->key_names, name, code, err);
}

bool key_declare(struct stored_scope *stored, char letter, struct span name, int32_t *code,
                 struct error *err)
{
    struct buffer key = {0};
    buffer_add_char(&key, letter);
    buffer_add(&key, name.data, name.size);
    bool ok = buffer_ok(&key, err) && key_intern(stored, buffer_span(&key), code, err);
    buffer_free(&key);
    return ok;
}

const struct stored_key *layout_key(const struct layout *layout, char letter, struct span name)
{
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        int32_t code = key_find(&layout->scopes[scope], letter, name);
        if (code >= 0)
            return key_at(&layout->scopes[scope], code);
    }
    return NULL;
}

static void note_length(struct stored_key *key, uint32_t length)
{
    if (length > 0)
        key->length = key->length == 0 || key->length == length ? length : LENGTH_VARIES;
}

void key_note(struct stored_key *key, enum shape shape, struct span text, uint64_t offset)
{
    if (shape == SHAPE_INTEGERS || shape == SHAPE_REALS)
        note_length(key, (uint32_t)text_count(text, ',') + 1);
    if (shape_in(shape, key->shapes))
        return;
    key->shapes |= 1u << shape;
    key->first[shape] = offset;
    text = text_trim(text);
    if (!key->sample[0] && text.size > 0)
        memcpy(key->sample, text.data,
               text.size < sizeof key->sample ? text.size : sizeof key->sample - 1);
}

void key_merge(struct stored_key *key, const struct stored_key *later)
{
    for (enum shape shape = 0; shape < SHAPE_COUNT; shape++)
        if (!shape_in(shape, key->shapes))
            key->first[shape] = later->first[shape];
    key->shapes |= later->shapes;
    note_length(key, later->length);
    if (!key->sample[0])
        memcpy(key->sample, later->sample, sizeof key->sample);
}

void scope_set_enclosing(struct stored_scope *stored, uint64_t slot, uint32_t node)
{
    while (stored->enclosing.size / sizeof node < slot && !stored->enclosing.failed)
        buffer_add(&stored->enclosing, &(uint32_t){NOT_NESTED}, sizeof node);
    buffer_add(&stored->enclosing, &node, sizeof node);
}

struct block *direction_row(bool directed, struct error *err)
{
    struct block *row = block_new_fixed((struct type){KIND_BOOL, 1}, 1, err);
    if (row)
        row->data[0] = (char)directed;
    return row;
}

uint64_t layout_file_offset(const struct layout *layout, uint64_t at, bool after)
{
    const struct cut *cuts = (const void *)layout->cuts.data;
    size_t passed = 0;
    SEARCH_PAST(passed, layout->cuts.size / sizeof *cuts, middle, cuts[middle].at < at + after);
    return at + (passed > 0 ? cuts[passed - 1].total : 0);
}

uint64_t layout_line(const struct layout *layout, uint64_t offset)
{
    struct buffer piece = {0};
    struct error ignored;
    uint64_t line = 1;
    for (uint64_t at = 0; at < offset; at += MIB) {
        if (!file_read_range(layout->text, at, offset - at > MIB ? at + MIB : offset, &piece,
                             &ignored))
            break;
        line += text_count(buffer_span(&piece), '\n');
    }
    buffer_free(&piece);
    return line;
}

bool layout_blame(const struct layout *layout, uint64_t offset, struct error *err)
{
    return err->code == EIO &&
           error_prefix(err, "%s:%" PRIu64 ": ", layout->text->name, layout_line(layout, offset));
}

bool layout_blame_frame(const struct layout *layout, uint32_t part, struct error *err)
{
    uint64_t start = part_at(&layout->frame, part)->start;
    return layout_blame(layout, layout_file_offset(layout, start, true), err);
}
