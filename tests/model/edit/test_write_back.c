/* Writing back what the tree shows gives the very same graph, however odd its values. */
#include "tests/model/edit/workbench.h"

#include <stdio.h>

#define SLOTS 6
#define CELLS (2 * SLOTS)

static void add_odd_number(struct buffer *out, size_t width)
{
    static const uint64_t patterns[] = {0, 1, 2, 0x7FC00001, 0xFFF8000000000123, 0x80000000};
    uint64_t bits = random_below(2) ? random_bits() : patterns[random_below(COUNT_OF(patterns))];
    buffer_add(out, &bits, width);
}

static void add_odd_value(struct buffer *out, enum kind kind)
{
    int32_t code = (int32_t)random_below(7) - 2;
    if (kind == KIND_STRING) {
        add_hostile_text(out);
        if (random_below(8) == 0)
            buffer_add_char(out, '\0');
    } else if (kind == KIND_JSON) {
        static const char *const texts[] = {"\"a\\n\"", "[1,{\"b\":null}]", "[\"\xAB\\\\\xC3\"]"};
        buffer_add_text(out, texts[random_below(COUNT_OF(texts))]);
    } else if (kind == KIND_CATEGORY) {
        buffer_add(out, &code, sizeof code);
    } else if (kind_has_labels(kind)) {
        for (size_t count = random_below(3); count > 0; count--) {
            struct member member = {(int32_t)random_below(5), 1};
            buffer_add(out, &member.code, sizeof member.code);
            if (kind == KIND_MULTICATEGORY)
                buffer_add(out, &member.weight, sizeof member.weight);
            else
                add_odd_number(out, sizeof member.weight);
        }
    } else {
        add_odd_number(out, kind_width(kind));
    }
}

static struct dictionary *odd_dictionary(void)
{
    struct dictionary *dictionary = dictionary_new(&err);
    for (int32_t code = (int32_t)random_below(5) - 2; code >= -1; code--) {
        struct buffer label = {0};
        if (random_below(3) > 0)
            add_hostile_text(&label);
        assert_true(dictionary_add(dictionary, code, buffer_span(&label), &err));
        buffer_free(&label);
    }
    return dictionary;
}

static void plant_odd_attribute(const char *name, enum kind kind)
{
    struct type type = {kind, kind < KIND_JSON ? 1 + (uint32_t)random_below(2) : 1};
    struct buffer values[CELLS] = {0};
    struct cell cells[CELLS];
    for (size_t i = 0; i < CELLS; i++) {
        add_odd_value(&values[i], kind);
        cells[i] = (struct cell){values[i].data, values[i].size, false};
        if (random_below(6) == 0)
            cells[i] = (struct cell){.missing = true};
    }
    struct dictionary *dictionary = kind_has_labels(kind) ? odd_dictionary() : NULL;
    plant(SCOPE_NODES, name, type, cells, dictionary);
    release(dictionary);
    for (size_t i = 0; i < CELLS; i++)
        buffer_free(&values[i]);
}

static void write_back(const char *folder, const char *name)
{
    char path[512];
    snprintf(path, sizeof path, "nodes/%s%s", folder, name);
    put_changes_nothing(path, show(path));
}

TEST(every_file_of_an_odd_graph)
{
    put("nodes/ids", "0\n1\n3\n5\n");
    struct graph *start = retain(graph);
    for (unsigned round = 0; round < 3000; round++) {
        rules = random_below(2) ? &narrow_rules : &roomy_rules;
        enum kind kind = round % (KIND_WEIGHTED_MULTICATEGORY + 1);
        struct buffer name = {0};
        add_hostile_text(&name);
        if (name.size == 0)
            buffer_add_text(&name, "id");
        plant_odd_attribute(buffer_text(&name), kind);
        write_back("attrs/", name.data);
        write_back("by-id/3/attrs/", name.data);
        write_back("table.tsv", "");
        write_back("schema", "");
        if (kind_has_labels(kind))
            write_back("categories/", name.data);
        buffer_free(&name);
        become(retain(start));
    }
    release(start);
}

TEST(every_file_of_an_empty_graph)
{
    put("nodes/schema", "x\tcategory\n");
    static const char *const paths[] = {"nodes/attrs/x",   "nodes/categories/x", "nodes/ids",
                                        "nodes/table.tsv", "edges/list",         "edges/schema",
                                        "edges/table.tsv"};
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        put_changes_nothing(paths[i], show(paths[i]));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_EMPTY(every_file_of_an_odd_graph),
        ON_EMPTY(every_file_of_an_empty_graph),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
