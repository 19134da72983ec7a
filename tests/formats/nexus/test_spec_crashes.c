/*
 * A save that changes every file fails, or is killed, at each of its calls in turn: where two
 * directories can be exchanged, and where the content must be replaced in place.
 */
#include "formats/nexus/spec/spec.h"
#include "formats/source/replace_in_place.h"
#include "model/edit/edit.h"
#include "tests/formats/faults.h"
#include "tests/formats/fixture.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static const char *const calls[] = {"renameat2", "fsync", "pwrite64", "unlinkat"};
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

static bool in_place; /* the filesystem cannot exchange two names */

/* Writing and cleaning up go the same way in place. */
static size_t call_count(void)
{
    return in_place ? 2 : COUNT_OF(calls);
}

static bool save(bool new, struct faults faults, const char **failed)
{
    struct source *source = open_as(SOURCE_WRITE);
    struct graph *graph = edited_to(source, new);
    faults.plain_filesystem = in_place;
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

/* Returns whether it is the new graph. */
static bool assert_whole_for(enum source_access access)
{
    struct source *source = open_as(access);
    const struct container *container = source_container(source);
    struct graph *graphs[] = {edited_to(source, false), edited_to(source, true)};
    bool is_new = graphs[true] == container->graph;
    assert_true(is_new || graphs[false] == container->graph);
    assert_ok(nexus_spec_format.check(container, NULL, &failure));
    release(graphs[false]);
    release(graphs[true]);
    source_close(source);
    return is_new;
}

/* Returns whether it was the new graph, and leaves the old one. */
static bool assert_whole(void)
{
    bool unfinished = folder_has(AT_FDCWD, "g/" WORK_FOLDER "/pending");
    assert_true(!unfinished || assert_whole_for(SOURCE_READ));
    bool is_new = assert_whole_for(SOURCE_WRITE);
    assert_true(is_new || !unfinished);
    assert_int_equal(count_entries("."), 1);
    assert_false(folder_has(AT_FDCWD, "g/" WORK_FOLDER));
    if (is_new)
        make_old();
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
    if (child == 0)
        _exit(!save(true, (struct faults){.nth = nth, .only = call, .instead = die},
                    &(const char *){0}));
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(status == 0 || (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL));
    return status != 0;
}

static void killed_at_any_step_it_is_old_or_new(void **state)
{
    (void)state;
    size_t outcomes[2] = {0};
    make_old();
    for (size_t i = 0; i < call_count(); i++) {
        for (long nth = 1; kill_save(calls[i], nth); nth++)
            outcomes[assert_whole()]++;
        assert_true(assert_whole());
    }
    assert_true(outcomes[false] > 10 && outcomes[true] > 3);
}

static void one_call_fails_and_nothing_changes(void **state)
{
    (void)state;
    size_t refusals = 0;
    make_old();
    for (size_t i = 0; i < call_count(); i++) {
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

static void leave_half_installed(void)
{
    make_old();
    for (long nth = 1; !folder_has(AT_FDCWD, "g/" WORK_FOLDER "/pending") ||
                       folder_has(AT_FDCWD, "g/nodes.store");
         nth++) {
        (void)assert_whole();
        assert_true(kill_save("renameat2", nth));
    }
}

static void a_recovery_can_be_killed_too(void **state)
{
    (void)state;
    leave_half_installed();
    int status = 1;
    for (long nth = 1; status != 0; nth++) {
        assert_true(assert_whole_for(SOURCE_READ));
        pid_t child = fork();
        if (child == 0) {
            faults_start((struct faults){.nth = nth, .only = "renameat2", .instead = die});
            _exit(!source_open("g", SOURCE_WRITE, NULL, &failure));
        }
        assert_int_equal(waitpid(child, &status, 0), child);
        assert_true(status == 0 || WIFSIGNALED(status));
    }
    assert_true(assert_whole());
}

static void what_another_program_wrote_after_a_crash_stands(void **state)
{
    (void)state;
    leave_half_installed();
    write_in_place("g/nodes.store", span_of("theirs"));
    struct timespec later[2] = {{.tv_nsec = UTIME_OMIT}, {.tv_sec = time(NULL) + 1}};
    assert_int_equal(utimensat(AT_FDCWD, "g/nodes.store", later, 0), 0);
    assert_refused(source_open("g", SOURCE_WRITE, NULL, &failure), EIO, "has written since");
    assert_refused(source_open_unread("g", &failure), EIO, "has written since");
    assert_true(file_is("g/nodes.store", span_of("theirs")));
    assert_int_equal(rename("g", "theirs"), 0);
    assert_int_equal(rename("theirs/" WORK_FOLDER "/pending", "g"), 0);
    assert_true(assert_whole_for(SOURCE_WRITE));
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
    };
    const struct CMUnitTest recoveries[] = {
        TEST(a_recovery_can_be_killed_too),
        TEST(what_another_program_wrote_after_a_crash_stands),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    in_place = true;
    return failures + cmocka_run_group_tests(tests, NULL, NULL) +
           cmocka_run_group_tests(recoveries, NULL, NULL);
}
