/* Saves that have no earlier file to follow. */
#include "tests/formats/xnet/texts.h"

#include <errno.h>

static void assert_rewritten(const struct format *format, const char *text, const char *wanted)
{
    struct container *opened = sure(open_text(span_of(text)));
    struct container *saved = sure(save_text(format, NULL, opened->graph));
    assert_text(saved, span_of(wanted));
    assert_reads_back(saved);
    struct container *again = sure(save_text(format, saved, opened->graph));
    assert_text(again, span_of(wanted));
    release(again);
    release(saved);
    release(opened);
}

static void assert_refused(const struct format *format, const char *text, const char *why)
{
    struct container *opened = sure(open_text(span_of(text)));
    assert_null(save_text(format, NULL, opened->graph));
    assert_int_equal(last_error.code, EINVAL);
    assert_mentions(&last_error, why);
    release(opened);
}

TEST(an_empty_graph)
{
    assert_rewritten(&xnet_format, "#vertices 0", "#XNET 1.0.0\n#vertices 0\n#edges undirected\n");
    assert_rewritten(&xnet_legacy_format, "#vertices 0",
                     "#vertices 0\n#edges nonweighted undirected\n");
}

TEST(sections_come_in_the_order_of_helios)
{
    assert_rewritten(&xnet_format,
                     "#XNET 1.0.0\n#vertices 1\n#v \"_original_ids_\" s\n\"7\"\n#edges directed\n"
                     "0 0\n#e \"e\" mw\na:b:1.0\n#v \"z\" s\n\"\\x01\"\n#v \"a\" u\n+1\n"
                     "#g \"g\" c\n-1\n",
                     "#XNET 1.0.0\n#vertices 1\n#g \"g\" c\n-1\n#edges directed\n0 0\n"
                     "#v \"a\" u\n1\n#v \"z\" s\n\"\x01\"\n#v \"_original_ids_\" s\n7\n"
                     "#e \"e\" mw\n#edict \"e\" 1\n0 a:b\n\"a:b\":1\n");
}

TEST(legacy_spells_types_in_names)
{
    assert_rewritten(&xnet_legacy_format,
                     "#XNET 1.0.0\n#vertices 1\n#edges directed\n#v \"c\" c\n-1\n"
                     "#v \"weighted\" m\n\" a;b\" 5%\n",
                     "#vertices 1\n#edges nonweighted directed\n#v \"c__category\" s\n\"__NA__\"\n"
                     "#v \"__multicategory:weighted\" s\n\"%20a%3Bb;5%25\"\n");
}

TEST(an_f32_survives_being_read_as_a_double)
{
    struct graph *graph = sure(graph_new(false, &last_error));
    const float value = 7.038531e-26F; /* these digits, as a double, round to its neighbour */
    struct column *column = sure(column_filled(
        (struct type){KIND_F32, 1}, 1, (struct cell){&value, sizeof value, false}, &last_error));
    assert_true(graph_set_attribute(graph, SCOPE_GRAPH, "f", column, &last_error));
    struct container *saved = sure(save_text(&xnet_format, NULL, graph));
    assert_reads_back(saved);
    release(saved);
    release(column);
    release(graph);
}

TEST(what_a_dialect_cannot_store_is_refused)
{
    assert_refused(&xnet_format, "#vertices 1\n#v \"a\" n\n1\n", "f64");
    assert_refused(&xnet_format, "#vertices 0\n#v \"a\" s\n", "no nodes");
    assert_refused(&xnet_format, "#vertices 1\n#v \"a\"b\" s\nx\n", "quote");
    const struct format *legacy = &xnet_legacy_format;
    assert_refused(legacy, "#vertices 1\n#v \"a\" n\nNone\n", "missing");
    assert_refused(legacy, "#vertices 1\n#v \"a\" n\n1e-310\n", "close to zero");
    assert_refused(legacy, "#vertices 1\n#v \"a\" v4\n1 2 3 4\n", "f64[4]");
    assert_refused(legacy, "#XNET 1.0.0\n#g \"a\" s\nx\n#vertices 0\n#edges directed\n", "graph");
    assert_refused(legacy, "#XNET 1.0.0\n#vertices 1\n#v \"a\" c\n3\n#edges directed\n", "code 3");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_empty_graph),
        cmocka_unit_test(sections_come_in_the_order_of_helios),
        cmocka_unit_test(legacy_spells_types_in_names),
        cmocka_unit_test(an_f32_survives_being_read_as_a_double),
        cmocka_unit_test(what_a_dialect_cannot_store_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
