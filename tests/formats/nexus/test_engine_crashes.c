/* A save that changes all four files fails, or is killed, at each of its calls in turn. */
#include "formats/nexus/engine/container.h"
#include "formats/nexus/engine/engine.h"
#include "formats/nexus/journal.h"
#include "model/edit/edit.h"
#include "tests/formats/faults.h"
#include "tests/formats/fixture.h"

#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static const char old_nodes[] = "id\t_labels\tname\n0\tA\tzero\n1\tA\tone\n2\tB\ttwo\n";
static const char old_edges[] = "id\tsource\ttarget\t_type\tw\n0\t0\t1\tT\t1\n1\t0\t2\tT\t2\n";
static const char new_nodes[] = "id\t_labels\tname\n0\tC\tnought\n1\tA\tone\n3\tB\tthree\n";
static const char new_edges[] = "id\tsource\ttarget\t_type\tw\n0\t1\t0\tU\t5\n2\t0\t3\tT\t6\n";

static struct graph *with_table(struct graph *graph, enum scope scope, const char *text)
{
    struct edit_target target = {.form = FORM_TABLE, .scope = scope};
    struct graph *edited = edit_text(graph, &target, span_of(text), nexus_format.rules, &failure);
    assert_ok(edited);
    release(graph);
    return edited;
}

static struct graph *with_tables(const struct source *source, const char *nodes, const char *edges)
{
    struct graph *graph = retain(source_container(source)->graph);
    return with_table(with_table(graph, SCOPE_NODES, nodes), SCOPE_EDGES, edges);
}

/* A table that changes nothing gives back the graph itself. */
static bool holds(const struct source *source, const char *nodes, const char *edges)
{
    struct graph *graph = with_tables(source, nodes, edges);
    release(graph);
    return graph == source_container(source)->graph;
}

static struct source *open_as(enum source_access access)
{
    struct source *source = source_open("g", access, &collect_notices, &failure);
    assert_ok(source);
    return source;
}

static void make_old(void)
{
    (void)folder_remove(AT_FDCWD, "g");
    struct graph *graph = graph_new(true, &failure);
    assert_ok(graph && source_create("g", &nexus_format, graph, &failure));
    release(graph);
    struct source *source = open_as(SOURCE_WRITE);
    graph = with_tables(source, old_nodes, old_edges);
    assert_ok(source_save(source, NULL, graph, &failure));
    release(graph);
    source_close(source);
}

/* Returns whether it is the new graph. */
static bool assert_whole(enum source_access access)
{
    struct source *source = open_as(access);
    bool is_new = holds(source, new_nodes, new_edges);
    assert_true(is_new || holds(source, old_nodes, old_edges));
    assert_ok(nexus_format.check(source_container(source), NULL, &failure));
    source_close(source);
    return is_new;
}

/* As the engine would, which knows of no journal. */
static void assert_opens_without_journal(void)
{
    bool hidden = rename("g/" JOURNAL_NAME, "hidden") == 0;
    source_close(open_as(SOURCE_READ));
    assert_true(!hidden || rename("hidden", "g/" JOURNAL_NAME) == 0);
}

static bool settle(void)
{
    assert_opens_without_journal();
    bool had_journal = folder_has(AT_FDCWD, "g/" JOURNAL_NAME);
    bool is_new = assert_whole(SOURCE_READ);
    assert_int_equal(folder_has(AT_FDCWD, "g/" JOURNAL_NAME), had_journal);
    assert_int_equal(assert_whole(SOURCE_WRITE), is_new);
    assert_int_equal(count_entries("g"), 5);
    assert_int_equal(assert_whole(SOURCE_READ), is_new);
    return is_new;
}

static void die(void)
{
    (void)raise(SIGKILL);
}

/* Returns whether the save had an nth such call. */
static bool kill_save(const char *call, long nth)
{
    pid_t child = fork();
    if (child == 0) {
        struct source *source = open_as(SOURCE_WRITE);
        struct graph *graph = with_tables(source, new_nodes, new_edges);
        faults_start((struct faults){.nth = nth, .only = call, .instead = die});
        _exit(!source_save(source, NULL, graph, &failure));
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(status == 0 || (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL));
    return status != 0;
}

static void killed_at_any_step_it_is_old_or_new(void **state)
{
    (void)state;
    static const char *const calls[] = {"pwrite64", "fsync", "renameat2", "unlinkat"};
    size_t outcomes[2] = {0};
    make_old();
    for (size_t i = 0; i < COUNT_OF(calls); i++) {
        for (long nth = 1; kill_save(calls[i], nth); nth++) {
            bool is_new = settle();
            outcomes[is_new]++;
            if (is_new)
                make_old();
        }
        assert_true(settle());
        make_old();
    }
    assert_true(outcomes[false] > 3 && outcomes[true] > 10);
}

static void fail_each_call(struct faults faults)
{
    make_old();
    for (const char *failed = ""; failed;) {
        struct source *source = open_as(SOURCE_WRITE);
        struct graph *graph = with_tables(source, new_nodes, new_edges);
        faults.nth++;
        faults_start(faults);
        bool saved = source_save(source, NULL, graph, &failure);
        failed = faults_stop();
        assert_ok(saved || failed);
        release(graph);
        source_close(source);
        bool is_new = faults.and_later ? settle() : assert_whole(SOURCE_READ);
        assert_true(is_new == saved || (is_new && faults.and_later));
        if (is_new)
            make_old();
    }
    assert_true(faults.nth > 10);
}

static void one_call_fails_and_nothing_changes(void **state)
{
    (void)state;
    fail_each_call((struct faults){0});
}

static void the_disk_fails_for_good_and_the_next_open_settles_it(void **state)
{
    (void)state;
    fail_each_call((struct faults){.only = "pwrite64", .and_later = true});
}

static void what_the_engine_wrote_after_a_crash_stands(void **state)
{
    (void)state;
    make_old();
    assert_true(kill_save("fsync", 5)); /* after the properties, before any record */
    struct node_record node = {.labels = 1, .flags = RECORD_ALLOCATED};
    int nodes = open("g/nodes.store", O_WRONLY);
    assert_int_equal(pwrite(nodes, &node, sizeof node, 3 * sizeof node), sizeof node);
    close(nodes);
    struct buffer before = read_file("g/nodes.store");
    source_close(open_as(SOURCE_WRITE));
    assert_contains(noticed, "another program has written since");
    assert_true(file_is("g/nodes.store", buffer_span(&before)));
    buffer_free(&before);
}

/* The process that runs LMDB works on a copy in memory. */
static void spare_child(void)
{
    (void)faults_stop();
}

/* Each open forks, which takes long with the sanitizer's usual store of freed memory. */
const char *__asan_default_options(void);
const char *__asan_default_options(void)
{
    return "quarantine_size_mb=4";
}

int main(void)
{
    setenv("TMPDIR", "/dev/shm", 1); /* thousands of syncs, and no test here can tell */
    pthread_atfork(NULL, NULL, spare_child);
    const struct CMUnitTest tests[] = {
        TEST(killed_at_any_step_it_is_old_or_new),
        TEST(one_call_fails_and_nothing_changes),
        TEST(the_disk_fails_for_good_and_the_next_open_settles_it),
        TEST(what_the_engine_wrote_after_a_crash_stands),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
