#include "model/base/encoding.h"
#include "model/values/name.h"
#include "tests/model/unit.h"

#include <stdlib.h>

static struct error err;

static void add_attribute(struct graph *graph, const char *name)
{
    assert_true(graph_set_attribute(graph, SCOPE_NODES, name, graph->endpoints, &err));
}

TEST(only_what_must_be_is_escaped)
{
    static const char *const spellings[][2] = {
        {"..", "%2E."},    {"a/b", "a%2Fb"},   {"100%", "100%"}, {"%41", "%2541"},
        {"a\tb", "a%09b"}, {"ünï x", "ünï x"}, {"\xff", "%FF"}};
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        assert_string_equal(name_spell(spellings[i][0]).text, spellings[i][1]);
}

TEST(impossible_names_are_refused)
{
    struct spelling name;
    char too_long[SPELLING_MAX + 1];
    memset(too_long, 'x', sizeof too_long);
    assert_false(name_unspell(BYTES(""), &name, &err));
    assert_false(name_unspell(BYTES("a%00"), &name, &err));
    assert_false(name_unspell((struct span){too_long, sizeof too_long}, &name, &err));
    assert_true(name_unspell((struct span){too_long, SPELLING_MAX}, &name, &err));
}

TEST(every_name_has_its_own_file_name)
{
    struct graph *graph = graph_new(false, &err);
    for (int i = 0; i < 2000; i++) {
        struct buffer name = {0};
        if (i % 3 == 0)
            buffer_printf(&name, "%*s", 230 + (int)random_below(40), "");
        while (name.size == 0 || random_below(2))
            add_hostile_text(&name);
        add_attribute(graph, buffer_text(&name));
        buffer_free(&name);
    }
    const struct elements *nodes = &graph->scopes[SCOPE_NODES];
    size_t *order = name_schema_order(nodes, &err);
    struct spelling previous = {""};
    for (size_t i = 0; i < nodes->attribute_count; i++) {
        const struct attribute *attribute = &nodes->attributes[order[i]];
        struct spelling spelling = name_spell(attribute->name);
        assert_true(strcmp(previous.text, spelling.text) < 0);
        assert_true(spelling.text[0] != '.' && !strpbrk(spelling.text, "/\t\n\r"));
        assert_true(utf8_valid(span_of(spelling.text)));
        assert_ptr_equal(name_find(nodes, span_of(spelling.text), false), attribute);
        previous = spelling;
    }
    free(order);
    release(graph);
}

TEST(label_is_a_second_name_and_a_dot_file_is_none)
{
    struct graph *graph = graph_new(false, &err);
    const struct elements *nodes = &graph->scopes[SCOPE_NODES];
    add_attribute(graph, "Label");
    add_attribute(graph, ".hidden");
    assert_null(name_find(nodes, BYTES(".hidden"), true));
    assert_null(name_find(nodes, BYTES("label"), false));
    assert_string_equal(name_find(nodes, BYTES("label"), true)->name, "Label");
    add_attribute(graph, "label");
    assert_string_equal(name_find(nodes, BYTES("label"), true)->name, "label");
    release(graph);
}

TEST(headers_avoid_key_columns_and_quotes)
{
    struct buffer out = {0};
    name_print_header(&out, SCOPE_NODES, "id");
    name_print_header(&out, SCOPE_NODES, "source");
    name_print_header(&out, SCOPE_EDGES, "target");
    name_print_header(&out, SCOPE_EDGES, "\"q");
    assert_string_equal(buffer_text(&out), "attrs/id"
                                           "source"
                                           "attrs/target"
                                           "\\\"q");
    buffer_free(&out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_what_must_be_is_escaped),
        cmocka_unit_test(impossible_names_are_refused),
        cmocka_unit_test(every_name_has_its_own_file_name),
        cmocka_unit_test(label_is_a_second_name_and_a_dot_file_is_none),
        cmocka_unit_test(headers_avoid_key_columns_and_quotes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
