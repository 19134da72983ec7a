/*
 * Edits, from a pack: the heading names a format, and each member is written to its path in the
 * tree of a graph that starts empty, or appended if "+" follows the path. Saving is slow, so most
 * inputs stay inside a transaction.
 */
#include "formats/registry.h"
#include "model/base/encoding.h"
#include "model/base/hash.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/pack.h"
#include "tests/fuzz/targets.h"
#include "tests/fuzz/tree_text.h"
#include "tests/fuzz/trial.h"

#include <stdio.h>

#define SAVED_ONE_IN 8
#define FORMATS_MAX 16

static bool find_place(struct volume *volume, struct span path, struct place *place)
{
    *place = (struct place){.kind = PLACE_ROOT};
    for (struct span rest = path; rest.size > 0;) {
        struct span part = take_until(&rest, '/');
        struct spelling name;
        (void)snprintf(name.text, sizeof name.text, "%.*s", (int)part.size, part.data);
        struct place child;
        bool possible = part.size > 0 && volume_has(volume, place, &failure);
        if (possible)
            possible = volume_find_child(volume, place, name.text, &child, &possible, &failure) &&
                       possible;
        if (!possible)
            return false;
        *place = child;
    }
    return !place->root;
}

/* Nothing tells UTF-16 without a mark from other text before its first zero byte. */
static struct span first_piece(struct span text)
{
    enum encoding encoding = encoding_detect(text);
    bool wide = encoding == ENCODING_UTF16_LE || encoding == ENCODING_UTF16_BE;
    const char *zero = wide ? memchr(text.data, '\0', text.size) : NULL;
    size_t telling = zero ? (size_t)(zero - text.data) + 1 : 0;
    return (struct span){text.data, telling > text.size / 2 ? telling : text.size / 2};
}

/* As a mount does while the text is being written, here in two pieces. */
static bool passes_line_checker(const struct volume *volume, const struct edit_target *target,
                                struct span text)
{
    struct line_checker *checker =
        line_checker_new(volume->now->graph, target, volume_rules(volume), &failure);
    REQUIRE(checker);
    bool passes = line_checker_feed(checker, first_piece(text), &failure) &&
                  line_checker_feed(checker, text, &failure);
    line_checker_free(checker);
    return passes;
}

static void require_stable_text(struct volume *volume, const struct place *place)
{
    struct buffer text = {0};
    if (volume_has(volume, place, &failure)) {
        REQUIRE(file_text(volume, place, &text));
        require_write_back(volume, place, buffer_span(&text));
    }
    buffer_free(&text);
}

static void write_file(struct volume *volume, struct place place, struct span text)
{
    const struct graph *graph = volume->now->graph;
    struct spelling name;
    struct edit_target target;
    if (!place_edit_target(&place, graph, &name, &target, &failure))
        return;
    struct graph *edited = edit_text(graph, &target, text, volume_rules(volume), &failure);
    if (!edited)
        require_refusal();
    if (!passes_line_checker(volume, &target, text)) {
        if (edited)
            finding("a good edit is refused while it is written: %s", failure.message);
        require_refusal();
    }
    if (!edited || !is_small(edited)) {
        release(edited);
    } else if (commit_edit(volume, edited)) {
        require_stable_text(volume, &place);
        if (place.scope != SCOPE_GRAPH && place.kind != PLACE_TABLE)
            require_stable_text(volume, &(struct place){.kind = PLACE_TABLE, .scope = place.scope});
    }
}

static void write_members(struct volume *volume, struct span members)
{
    for (struct pack_member member; pack_next(&members, &member);) {
        struct span flags = span_of(member.name);
        struct span path = take_until(&flags, '+');
        struct place place;
        if (!find_place(volume, path, &place))
            continue;
        struct buffer text = {0};
        bool appends = path.size < strlen(member.name);
        if (appends && !file_text(volume, &place, &text))
            require_refusal();
        buffer_add(&text, member.content.data, member.content.size);
        REQUIRE(buffer_ok(&text, &failure));
        write_file(volume, place, buffer_span(&text));
        buffer_free(&text);
    }
}

static struct volume *open_empty(const char *path, const struct format *format)
{
    work_folder();
    struct graph *graph = graph_new(true, &failure);
    REQUIRE(graph && source_create(path, format, graph, &failure));
    release(graph);
    struct volume *volume = open_source(path, SOURCE_WRITE);
    REQUIRE(volume);
    return volume;
}

/* One for each format, open for as long as the process lasts. */
static struct volume *lasting_volume(const struct format *format)
{
    static struct volume *volumes[FORMATS_MAX];
    size_t i = 0;
    while (volumes[i] && volumes[i]->basis->format != format)
        i++;
    if (!volumes[i])
        volumes[i] = open_empty(format->name, format);
    return volumes[i];
}

void fuzz_edits(struct span input)
{
    struct span members = input;
    const struct format *format =
        format_for_new(short_name_of(pack_heading(&members)).text, "", format_can_create, &failure);
    if (!format)
        return;
    if (hash_span(input, 0) % SAVED_ONE_IN == 0) {
        struct volume *volume = open_empty(SUBJECT, format);
        write_members(volume, members);
        require_subject_holds(volume->now->graph, format);
        volume_close(volume);
    } else {
        struct volume *volume = lasting_volume(format);
        REQUIRE(volume_begin(volume, 0, &failure));
        write_members(volume, members);
        volume_abandon(volume);
    }
    forget_subject();
}
