/* Chains of seeded edits, each saved on the save before it. */
#include "model/edit/edit.h"
#include "model/values/name.h"
#include "model/values/value_print.h"
#include "tests/formats/xnet/texts.h"

#include <errno.h>
#include <inttypes.h>

static const char *const names[] = {"Label",   "name",        "weight",     "weight.1",
                                    "a\\b\tc", "x__category", "weighted_y", "é"};

static const char *random_name(void)
{
    return names[random_below(COUNT_OF(names))];
}

static void add_random_value(struct buffer *text)
{
    static const char *const values[] = {"1",   "2.5", "\\N",   "3 4", "a;b", "a:1;b c:2",
                                         "nan", "",    "1 2 3", "b",   "x:7", "7.038531e-26"};
    if (random_below(3) == 0)
        add_hostile_text(text);
    else
        buffer_add_text(text, values[random_below(COUNT_OF(values))]);
}

static void add_random_schema(struct buffer *text, const struct elements *elements)
{
    static const char *const types[] = {
        "string", "category", "f64",           "f32",
        "i64",    "f64[2]",   "multicategory", "weighted-multicategory"};
    size_t changed = random_below(elements->attribute_count + 1);
    for (size_t i = 0; elements->attributes && i < elements->attribute_count; i++) {
        const struct attribute *attribute = &elements->attributes[i];
        buffer_printf(text, "%s\t%s\n", name_spell(attribute->name).text,
                      i == changed ? types[random_below(COUNT_OF(types))]
                                   : type_name(attribute->column->type).text);
    }
    if (changed == elements->attribute_count)
        buffer_printf(text, "%s\t%s\n", name_spell(random_name()).text,
                      types[random_below(COUNT_OF(types))]);
}

static void add_relabelled(struct buffer *text, const struct dictionary *dictionary)
{
    size_t changed = random_below(dictionary_count(dictionary) + 1);
    for (size_t i = 0; i < dictionary_count(dictionary); i++) {
        struct dictionary_entry entry = dictionary_at(dictionary, i);
        buffer_printf(text, "%" PRId32 "\t", entry.code);
        value_print_escaped(text, entry.label);
        if (i == changed)
            add_hostile_text(text);
        buffer_add_char(text, '\n');
    }
}

static struct graph *random_text_edit(const struct graph *graph, struct edit_target target,
                                      const struct column *column, const struct rules *rules)
{
    struct buffer text = {0};
    uint64_t node = random_below(graph->scopes[SCOPE_NODES].slots + 1);
    size_t choice = random_below(8);
    if (choice == 0) {
        target = (struct edit_target){.form = FORM_DIRECTED, .scope = SCOPE_GRAPH};
        buffer_add_text(&text, graph->directed ? "false" : "true");
    } else if (choice == 1 && target.scope == SCOPE_EDGES) {
        target.form = FORM_TARGET;
        buffer_printf(&text, "%" PRIu64, node);
    } else if (choice <= 3 || !column) {
        target.form = FORM_SCHEMA;
        add_random_schema(&text, &graph->scopes[target.scope]);
    } else if (choice == 4 && column->dictionary) {
        target.form = FORM_CATEGORIES;
        add_relabelled(&text, column->dictionary);
    } else {
        target.form = FORM_VALUE;
        add_random_value(&text);
        buffer_add_char(&text, '\n');
    }
    struct graph *edited = edit_text(graph, &target, buffer_span(&text), rules, &last_error);
    buffer_free(&text);
    return edited;
}

static struct graph *add_random_edge(const struct graph *graph, const struct rules *rules)
{
    struct buffer text = {0};
    buffer_add_text(&text, "id\tsource\ttarget\n");
    const struct elements *edges = &graph->scopes[SCOPE_EDGES];
    for (size_t i = 0; i < blocks_for(edges->slots); i++) {
        struct block *present = sure(column_block(edges->present, i, &last_error));
        struct block *ends = sure(column_block(graph->endpoints, i, &last_error));
        for (size_t row = 0; row < present->rows; row++) {
            const uint64_t *pair = block_cell(ends, row * 2).data;
            if (present->data[row])
                buffer_printf(&text, "%zu\t%" PRIu64 "\t%" PRIu64 "\n", i * BLOCK_ROWS + row,
                              pair[0], pair[1]);
        }
        release(present);
        release(ends);
    }
    buffer_printf(&text, "\t%zu\t1\n", random_below(graph->scopes[SCOPE_NODES].slots + 1));
    struct edit_target target = {.form = FORM_TABLE, .scope = SCOPE_EDGES};
    struct graph *edited = edit_text(graph, &target, buffer_span(&text), rules, &last_error);
    buffer_free(&text);
    return edited;
}

/* NULL where the edit is refused. */
static struct graph *random_edit(const struct graph *graph, const struct rules *rules)
{
    enum scope scope = (enum scope)(random_below(5) % SCOPE_COUNT);
    const struct elements *elements = &graph->scopes[scope];
    size_t index = random_below(elements->attribute_count + 1);
    const struct attribute *attribute =
        index < elements->attribute_count ? &elements->attributes[index] : NULL;
    uint64_t slot = elements->slots > 0 ? random_below(elements->slots) : 0;
    size_t choice = random_below(12);
    if (choice == 0)
        return edit_add_node(graph, random_below(graph->scopes[SCOPE_NODES].slots + 3), rules,
                             &last_error);
    if (choice == 1)
        return add_random_edge(graph, rules);
    if (choice == 2 && scope != SCOPE_GRAPH)
        return edit_remove_element(graph, scope, slot, &last_error);
    if (choice == 3 && attribute)
        return edit_drop_attribute(graph, scope, attribute->name, &last_error);
    if (choice == 4 && attribute)
        return edit_rename_attribute(graph, scope, attribute->name, random_name(), rules,
                                     &last_error);
    struct edit_target target = {
        .scope = scope, .name = attribute ? attribute->name : NULL, .slot = slot};
    return random_text_edit(graph, target, attribute ? attribute->column : NULL, rules);
}

/* Returns how many of the edits were saved. */
static size_t run_chain(struct span text, size_t steps)
{
    struct container *origin = sure(open_text(text));
    const struct format *format = origin->format;
    struct container *basis = retain(origin);
    size_t saves = 0;
    for (size_t step = 0; step < steps; step++) {
        struct graph *graph = random_edit(basis->graph, format->rules);
        struct container *saved = graph ? save_text(format, basis, graph) : NULL;
        if (graph && !saved)
            assert_int_equal(last_error.code, EINVAL);
        if (saved) {
            assert_ptr_equal(saved->graph, graph);
            assert_ptr_equal(saved->origin, origin);
            assert_reads_back(saved);
            struct buffer written = text_of(saved);
            release(basis);
            basis = sure(save_text(format, saved, graph));
            assert_text(basis, buffer_span(&written));
            buffer_free(&written);
            saves++;
        }
        release(saved);
        release(graph);
    }
    struct container *undone = sure(save_text(format, basis, origin->graph));
    assert_text(undone, text);
    release(undone);
    release(basis);
    release(origin);
    return saves;
}

TEST(small_files_hold_every_edit_and_come_back_whole)
{
    for (const char *const *sample = sample_texts; *sample; sample++) {
        size_t saves = 0;
        for (int chain = 0; chain < 60; chain++)
            saves += run_chain(span_of(*sample), 30);
        assert_true(saves > 400);
    }
}

static struct buffer long_text(bool legacy)
{
    const int count = 2 * BLOCK_ROWS + 1;
    struct buffer text = {0};
    buffer_printf(&text, "%s#vertices %d\n", legacy ? "" : "#XNET 1.0.0\n", count);
    for (int i = 0; legacy && i < count; i++)
        buffer_printf(&text, "\"n%d\"\n", i);
    buffer_printf(&text, "#edges %sdirected\n", legacy ? "weighted " : "");
    for (int i = 0; i < count; i++)
        buffer_printf(&text, "%s%d %zu%s\n", i % 1024 ? "" : "\n", i, random_below(count),
                      legacy ? " 0.50" : "");
    buffer_add_text(&text, legacy ? "#v \"c__category\" s" : "#v \"c\" m");
    for (int i = 0; i < count; i++)
        buffer_printf(&text, "\n\"c%zu\"", random_below(5));
    return text;
}

TEST(files_of_several_blocks_do_too)
{
    for (int legacy = 0; legacy < 2; legacy++) {
        struct buffer text = long_text(legacy);
        assert_true(run_chain(buffer_span(&text), 40) + run_chain(buffer_span(&text), 40) > 20);
        buffer_free(&text);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_files_hold_every_edit_and_come_back_whole),
        cmocka_unit_test(files_of_several_blocks_do_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
