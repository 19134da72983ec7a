#include "model/base/parallel.h"
#include "model/base/progress.h"
#include "tests/model/unit.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#define TASKS 500
#define SHORT_STRETCH 16
#define MANY_TASKS 10007

static struct error err;

static bool count_run(void *context, size_t index, struct error *failure)
{
    (void)failure;
    ((atomic_int *)context)[index]++;
    return true;
}

static bool run_nested(void *context, size_t index, struct error *failure)
{
    return parallel_for(index + 1, count_run, context, failure);
}

static void follow(void *context, const char *what, uint64_t done, uint64_t total)
{
    uint64_t *in_order = context;
    *in_order += done == *in_order + 1 && total == TASKS && strcmp(what, "working") == 0;
}

TEST(each_task_runs_once_and_only_the_outer_ones_report)
{
    static atomic_int runs[TASKS];
    uint64_t in_order = 0;
    progress_set_listener(follow, &in_order);
    assert_true(parallel_for(TASKS, run_nested, runs, &err));
    progress_set_listener(NULL, NULL);
    assert_int_equal(in_order, TASKS);
    for (size_t i = 0; i < TASKS; i++)
        assert_int_equal(runs[i], TASKS - i);
}

static void note(void *context, const char *what, uint64_t done, uint64_t total)
{
    buffer_printf(context, "%s %d/%d,", what, (int)done, (int)total);
}

TEST(longer_work_reports_in_place_of_its_steps_and_ends_only_once)
{
    static atomic_int runs[TASKS];
    struct buffer notes = {0};
    progress_set_listener(note, &notes);
    progress_begin("saving", 10);
    assert_true(parallel_for(TASKS, count_run, runs, &err));
    progress_advance(4);
    progress_advance(40);
    progress_end();
    progress_advance(1);
    progress_set_listener(NULL, NULL);
    assert_string_equal(buffer_text(&notes), "saving 0/10,saving 4/10,saving 9/10,saving 10/10,");
    buffer_free(&notes);
}

static bool fail_from_100(void *context, size_t index, struct error *failure)
{
    (void)context;
    sched_yield();
    return index < 100 || error_set(failure, EIO, "task %zu", index);
}

TEST(the_lowest_failure_is_reported)
{
    for (int round = 0; round < 50; round++) {
        assert_false(parallel_for(TASKS, fail_from_100, NULL, &err));
        assert_string_equal(err.message, "task 100");
    }
}

static bool note_thread(void *context, size_t index, struct error *failure)
{
    (void)failure;
    ((pthread_t *)context)[index] = pthread_self();
    sched_yield();
    return true;
}

TEST(neighbours_among_many_tasks_share_a_thread)
{
    static pthread_t threads[MANY_TASKS];
    assert_true(parallel_for(MANY_TASKS, note_thread, threads, &err));
    for (size_t i = 0; i < MANY_TASKS; i++)
        assert_true(pthread_equal(threads[i], threads[i - i % SHORT_STRETCH]));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_task_runs_once_and_only_the_outer_ones_report),
        cmocka_unit_test(longer_work_reports_in_place_of_its_steps_and_ends_only_once),
        cmocka_unit_test(the_lowest_failure_is_reported),
        cmocka_unit_test(neighbours_among_many_tasks_share_a_thread),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
