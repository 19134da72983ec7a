/* Each allocation of an edit fails in turn: the edit says so, or gives the same graph anyway. */
#include "tests/formats/faults.h"
#include "tests/model/edit/workbench.h"

static const char *const edits[][2] = {
    {"nodes/attrs/team", "green\nblue\nred\npink\n"},
    {"nodes/attrs/new", "1 2\n3 4\n\n5 6.5\n"},
    {"nodes/by-id/1/attrs/team", "teal\r\n"},
    {"graph/attrs/note", "caf\xE9\r\n"},
    {"nodes/categories/team", "0\tred\n1\tna\\tvy\n7\tspare\n"},
    {"nodes/schema", "name\tcategory\nteam\tstring\nborn\tf32\n"},
    {"nodes/table.tsv", "id,name,x\r0,\"A,da\",1\r1,Bo,2\r3,Ed,3\r,Fay,4\r"},
    {"edges/table.tsv", "id\tsource\ttarget\tweight\n0\t0\t2\t0.5\n\t1\t1\t3\n"},
    {"nodes/ids", "0\n1\n2\n9\n"},
    {"edges/list", "2 5\n0 1\n1 2\n5 5\n"},
    {"edges/list", "2 5\n"},
    {"edges/by-id/1/source", "5\n"},
    {"nodes/update", "id,team,age\n1,,3\n9,x,1\n1,teal,\n"},
    {"edges/update", "id,source,target,weight\n0,2,,\n,1,2,8\n"},
    {"nodes/remove", "1\n"},
    {"nodes/merge", "5\t1\n0\t2\n"},
};

/* Checks, edits and rebases, as a mount does. */
static struct graph *commit(const struct graph *current, const char *path, struct span text)
{
    struct edit_target target = target_of(path);
    struct line_checker *checker = line_checker_new(graph, &target, rules, &err);
    bool ok = checker && line_checker_feed(checker, text, &err);
    line_checker_free(checker);
    struct graph *edited = ok ? edit_text(graph, &target, text, rules, &err) : NULL;
    ok = edited && edit_removes(graph, edited, &(bool){0}, &err);
    struct graph *rebased = ok ? edit_rebase(graph, edited, current, rules, &err) : NULL;
    release(edited);
    return rebased;
}

/* Takes over `result`. */
static void describe(struct graph *result, struct buffer *out)
{
    static const char *const paths[] = {"nodes/table.tsv", "nodes/schema", "edges/table.tsv",
                                        "graph/schema"};
    struct graph *start = retain(graph);
    become(result);
    out->size = 0;
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        buffer_add_text(out, show(paths[i]).data);
    become(start);
}

static void fail_each_allocation(const struct graph *current, const char *path, struct span text)
{
    struct buffer expected = {0};
    struct buffer got = {0};
    describe(commit(current, path, text), &expected);
    for (long nth = 1;; nth++) {
        faults_start((struct faults){.nth = nth});
        struct graph *result = commit(current, path, text);
        const char *failed = faults_stop();
        if (result) {
            describe(result, &got);
            assert_string_equal(buffer_text(&got), buffer_text(&expected));
        } else if (err.code != ENOMEM) {
            fail_msg("%s, allocation %ld: %s", path, nth, err.message);
        }
        if (!failed)
            break;
    }
    buffer_free(&expected);
    buffer_free(&got);
}

TEST(every_form_of_edit)
{
    struct graph *start = retain(graph);
    put("nodes/ids", "0\n1\n2\n5\n20\n");
    struct graph *grown = retain(graph);
    put("nodes/by-id/2/attrs/team", "gold\n");
    struct graph *relabelled = retain(graph);
    become(start);
    for (size_t i = 0; i < COUNT_OF(edits); i++)
        fail_each_allocation(grown, edits[i][0], span_of(edits[i][1]));
    fail_each_allocation(relabelled, edits[0][0], span_of(edits[0][1]));
    release(grown);
    release(relabelled);
}

TEST(edits_with_string_ids)
{
    static const char *const named_edits[][2] = {
        {"nodes/ids", "a\nb\nc d\nx;y\nnew\\tone\n"},
        {"nodes/ids", "a\nB\nc d\nx;y\n"},
        {"nodes/table.tsv", "id\tyear\nb\t2\n\t7\nc d\t3\n"},
        {"edges/list", "a\tb\na;b\tc d\nb;c d;x\\;y\t\\N\nx\\;y\tab\nb;a\t\\N\n"},
        {"edges/update", "source\ttarget\tweight\nb;a\tc d\t9\n"},
        {"nodes/merge", "b\ta\tx;y\n"},
        {"edges/table.tsv", "id\tsource\ttarget\nclub\tc d;a\tb\nabout\tx\\;y\tab\n"},
    };
    struct graph *start = retain(graph);
    put("graph/attrs/note", "meanwhile\n");
    struct graph *current = retain(graph);
    become(start);
    for (size_t i = 0; i < COUNT_OF(named_edits); i++)
        fail_each_allocation(current, named_edits[i][0], span_of(named_edits[i][1]));
    release(current);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_SAMPLE(every_form_of_edit),
        ON_NAMED(edits_with_string_ids),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
