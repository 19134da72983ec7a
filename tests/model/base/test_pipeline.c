#include "model/base/parallel.h"
#include "model/base/pipeline.h"
#include "tests/model/unit.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

#define PARTS 2000

struct run {
    pthread_t caller;
    size_t *slots;
    size_t taken;
    size_t first_unmade; /* it and all later parts fail */
    size_t untaken;
};

static bool make(void *context, size_t index, size_t slot, struct error *err)
{
    struct run *run = context;
    run->slots[slot] = index;
    return index < run->first_unmade || error_set(err, EIO, "make %zu", index);
}

static bool take(void *context, size_t index, size_t slot, struct error *err)
{
    struct run *run = context;
    if (index == run->untaken)
        return error_set(err, EIO, "take %zu", index);
    return (pthread_equal(pthread_self(), run->caller) && run->slots[slot] == index &&
            run->taken++ == index) ||
           error_set(err, EIO, "part %zu is out of place", index);
}

static size_t taken_of(size_t count, size_t first_unmade, size_t untaken, struct error *err)
{
    struct run run = {pthread_self(), calloc(pipeline_slots(), sizeof(size_t)), 0, first_unmade,
                      untaken};
    bool ok = run.slots && pipeline_run(count, make, take, &run, err);
    free(run.slots);
    return ok == (run.taken == count) ? run.taken : SIZE_MAX;
}

static bool run_whole(void *context, size_t count, struct error *err)
{
    (void)context;
    return taken_of(count, PARTS, PARTS, err) == count;
}

TEST(the_caller_takes_every_part_in_order)
{
    struct error err;
    for (size_t count = 0; count < 20; count++)
        assert_true(run_whole(NULL, count, &err));
    assert_true(run_whole(NULL, PARTS, &err));
    assert_true(parallel_for(20, run_whole, NULL, &err));
}

TEST(the_first_failure_ends_it)
{
    struct error err;
    assert_int_equal(taken_of(PARTS, 100, 101, &err), 100);
    assert_string_equal(err.message, "make 100");
    assert_int_equal(taken_of(PARTS, 101, 100, &err), 100);
    assert_string_equal(err.message, "take 100");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_caller_takes_every_part_in_order),
        cmocka_unit_test(the_first_failure_ends_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
