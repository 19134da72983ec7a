/* A save that changes every file fails, or is killed, at each of its calls in turn. */
#include "formats/folder.h"
#include "formats/nexus/spec/spec.h"
#include "model/edit/edit.h"
#include "tests/formats/faults.h"
#include "tests/formats/fixture.h"

#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

static const char *const calls[] = {"pwrite64", "fsync", "renameat2", "unlinkat"};
static const char *const tables[2][SCOPE_GRAPH] = {
    {"id\t_labels\tname\n0\tA\tzero\n1\tB\tone\n",
     "id\tsource\ttarget\t_type\tw\n0\t0\t1\tT\t1\n1\t0\t0\tT\t2\n"},
    {"id\t_labels\tname\n0\tC\tnought\n1\tA\tone\n",
     "id\tsource\ttarget\t_type\tw\n0\t1\t0\tU\t5\n"},
};

static struct source *open_as(enum source_access access)
{
    struct source *source = source_open("g", access, NULL, &failure);
    assert_ok(source);
    return source;
}

/* Tables that change nothing give back the source's own graph. */
static struct graph *edited_to(const struct source *source, bool new)
{
    struct graph *graph = retain(source_container(source)->graph);
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        struct graph *next =
            edit_text(graph, &(struct edit_target){.form = FORM_TABLE, .scope = scope},
                      span_of(tables[new][scope]), nexus_spec_format.rules, &failure);
        assert_ok(next);
        release(graph);
        graph = next;
    }
    return graph;
}

static bool save(bool new, struct faults faults, const char **failed)
{
    struct source *source = open_as(SOURCE_WRITE);
    struct graph *graph = edited_to(source, new);
    faults_start(faults);
    bool saved = source_save(source, NULL, graph, &failure);
    *failed = faults_stop();
    release(graph);
    source_close(source);
    return saved;
}

static void make_old(void)
{
    (void)folder_remove(AT_FDCWD, "g");
    struct graph *graph = graph_new(true, &failure);
    assert_ok(graph && source_create("g", &nexus_spec_format, graph, &failure));
    release(graph);
    assert_ok(save(false, (struct faults){0}, &(const char *){0}));
}

/* Returns whether it was the new graph, and leaves the old one. */
static bool assert_whole(void)
{
    struct source *source = open_as(SOURCE_WRITE);
    const struct container *container = source_container(source);
    struct graph *graphs[] = {edited_to(source, false), edited_to(source, true)};
    bool is_new = graphs[true] == container->graph;
    assert_true(is_new || graphs[false] == container->graph);
    assert_ok(nexus_spec_format.check(container, NULL, &failure));
    assert_int_equal(count_entries("."), 1);
    release(graphs[false]);
    release(graphs[true]);
    source_close(source);
    if (is_new)
        make_old();
    return is_new;
}

static void die(void)
{
    (void)raise(SIGKILL);
}

static void killed_at_any_step_it_is_old_or_new(void **state)
{
    (void)state;
    size_t outcomes[2] = {0};
    make_old();
    for (size_t i = 0; i < sizeof calls / sizeof *calls; i++) {
        for (int status = 1, nth = 1; status != 0; nth++) {
            pid_t child = fork();
            struct faults faults = {.nth = nth, .only = calls[i], .instead = die};
            if (child == 0)
                _exit(!save(true, faults, &(const char *){0}));
            assert_int_equal(waitpid(child, &status, 0), child);
            assert_true(status == 0 || (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL));
            outcomes[assert_whole()] += status != 0;
        }
    }
    assert_true(outcomes[false] > 10 && outcomes[true] > 3);
}

static void one_call_fails_and_nothing_changes(void **state)
{
    (void)state;
    size_t refusals = 0;
    make_old();
    for (size_t i = 0; i < sizeof calls / sizeof *calls; i++) {
        struct faults faults = {.only = calls[i]};
        for (const char *failed = ""; failed;) {
            faults.nth++;
            bool saved = save(true, faults, &failed);
            assert_ok(saved || failed);
            assert_int_equal(assert_whole(), saved);
            refusals += !saved;
        }
    }
    assert_true(refusals > 10);
}

/* The process that runs LMDB works on a copy in memory. */
static void spare_child(void)
{
    (void)faults_stop();
}

int main(void)
{
    pthread_atfork(NULL, NULL, spare_child);
    const struct CMUnitTest tests[] = {
        TEST(killed_at_any_step_it_is_old_or_new),
        TEST(one_call_fails_and_nothing_changes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
