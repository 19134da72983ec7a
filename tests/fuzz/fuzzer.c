/* libFuzzer's way in. One program serves all targets: it leaves --target=NAME to us. */
#include "model/base/parallel.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/targets.h"

#include <sched.h>

#define TARGET_FLAG "--target="

int LLVMFuzzerInitialize(const int *count, char ***arguments);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static target_function *target;

/* Threads would only cost time, and make coverage vary. The width is measured just once. */
static void work_on_one_thread(void)
{
    cpu_set_t all;
    cpu_set_t one = {0};
    CPU_SET(sched_getcpu(), &one);
    if (sched_getaffinity(0, sizeof all, &all) != 0 || sched_setaffinity(0, sizeof one, &one) != 0)
        return;
    parallel_width();
    (void)sched_setaffinity(0, sizeof all, &all);
}

int LLVMFuzzerInitialize(const int *count, char ***arguments)
{
    work_on_one_thread();
    for (int i = 1; i < *count; i++)
        if (span_starts_with(span_of((*arguments)[i]), TARGET_FLAG))
            target = target_named((*arguments)[i] + strlen(TARGET_FLAG));
    if (!target)
        finding("no target of this build is named; add " TARGET_FLAG "NAME");
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    target((struct span){(const char *)data, size});
    return 0;
}
