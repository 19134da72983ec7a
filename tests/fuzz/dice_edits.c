#include "tests/fuzz/dice_edits.h"

#include "tests/fuzz/harness.h"
#include "tests/fuzz/trial.h"

#include <stdio.h>

static void trace(const char *action, const struct place *place, struct span text)
{
    if (!tracing())
        return;
    struct buffer path = {0};
    place_print(&path, place);
    fprintf(stderr, "%s %s\n%.*s", action, buffer_text(&path), (int)text.size, text.data);
    buffer_free(&path);
}

static struct span some_line(struct span text, struct dice *dice)
{
    size_t start = roll(dice, text.size);
    size_t end = start;
    while (start > 0 && text.data[start - 1] != '\n')
        start--;
    while (end < text.size && text.data[end++] != '\n')
        continue;
    return (struct span){text.data + start, end - start};
}

/* One line is dropped, repeated at the end, made longer, or replaced by another. */
static void change_a_line(struct span text, struct dice *dice, struct buffer *out)
{
    struct span line = some_line(text, dice);
    struct span other = some_line(text, dice);
    size_t start = (size_t)(line.data - text.data);
    enum {
        DROP,
        APPEND,
        LENGTHEN,
        REPLACE,
        WAYS
    } way = roll(dice, WAYS + 2);
    buffer_add(out, text.data, start);
    if (way == LENGTHEN)
        buffer_add_char(out, '1');
    if (way == APPEND || way == LENGTHEN)
        buffer_add(out, line.data, line.size);
    else if (way != DROP)
        buffer_add(out, other.data, other.size);
    buffer_add(out, line.data + line.size, text.size - start - line.size);
    if (way == APPEND)
        buffer_add(out, other.data, other.size);
    REQUIRE(buffer_ok(out, &failure));
}

static void write_file(struct volume *volume, const struct place *place, struct span text)
{
    const struct graph *graph = volume->now->graph;
    struct spelling name;
    struct edit_target target;
    trace("writing", place, text);
    if (place->kind == PLACE_CHUNK) {
        if (!volume_commit_chunk(volume, &(struct change){.place = place}, text, &failure))
            require_refusal();
    } else {
        REQUIRE(place_edit_target(place, graph, &name, &target, &failure));
        commit_edit(volume, edit_text(graph, &target, text, volume_rules(volume), &failure));
    }
}

static void change_text(struct volume *volume, const struct place *place, struct dice *dice)
{
    struct buffer text = {0};
    struct buffer changed = {0};
    REQUIRE(file_text(volume, place, &text));
    if (text.size > 0) {
        change_a_line(buffer_span(&text), dice, &changed);
        write_file(volume, place, (struct span){buffer_text(&changed), changed.size});
    }
    buffer_free(&text);
    buffer_free(&changed);
}

static struct graph *with_new_node(const struct graph *graph, const struct rules *rules)
{
    const struct elements *nodes = &graph->scopes[SCOPE_NODES];
    return nodes->ids ? edit_add_named_node(graph, span_of("new node"), rules, &failure)
                      : edit_add_node(graph, nodes->slots, rules, &failure);
}

/* What mv, rm, rmdir or mkdir would do near that file. */
static struct graph *restructured(const struct volume *volume, const struct place *place,
                                  struct dice *dice)
{
    const struct graph *graph = volume->now->graph;
    const struct rules *rules = volume_rules(volume);
    const struct attribute *attribute = place_attribute(place, graph);
    trace("restructuring near", place, span_of(""));
    if (place_is(place, IN_ELEMENT))
        return edit_remove_element(graph, place->scope, place->slot, &failure);
    if (!attribute)
        return with_new_node(graph, rules);
    if (roll(dice, 2) == 0)
        return edit_drop_attribute(graph, place->scope, attribute->name, &failure);
    return edit_rename_attribute(graph, place->scope, attribute->name, "renamed", rules, &failure);
}

void edit_by_dice(struct volume *volume, struct places files, struct dice *dice)
{
    const struct place *place = &files.at[roll(dice, files.count)];
    if (!volume_has(volume, place, &failure))
        return;
    if (volume_can_write(volume, place) && roll(dice, 4) > 0)
        change_text(volume, place, dice);
    else
        commit_edit(volume, restructured(volume, place, dice));
}
