#include "model/base/bounds.h"

#include <limits.h>
#include <malloc.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

static uint64_t ceiling = UINT64_MAX;

static void lower_ceiling(uint64_t bytes)
{
    if (bytes > 0 && bytes < ceiling)
        ceiling = bytes;
}

/* A group is also bound by each one above it. One without a limit says "max". */
static void heed_groups(const char *root, char *group, const char *file)
{
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        *end = '\0';
        char path[2 * PATH_MAX];
        char number[32];
        (void)snprintf(path, sizeof path, "%s%s/%s", root, group, file);
        FILE *limit = fopen(path, "re");
        if (!limit)
            continue;
        if (fgets(number, sizeof number, limit))
            lower_ceiling(strtoull(number, NULL, 10));
        (void)fclose(limit);
    }
}

static void heed_control_groups(void)
{
    FILE *groups = fopen("/proc/self/cgroup", "re");
    if (!groups)
        return;
    for (char line[PATH_MAX]; fgets(line, sizeof line, groups);) {
        line[strcspn(line, "\n")] = '\0';
        char *group = strchr(line, '/');
        if (group && strncmp(line, "0::", 3) == 0)
            heed_groups("/sys/fs/cgroup", group, "memory.max");
        else if (group && strstr(line, ":memory:"))
            heed_groups("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes");
    }
    (void)fclose(groups);
}

static void find_ceiling(void)
{
    long pages = sysconf(_SC_PHYS_PAGES);
    if (pages > 0)
        lower_ceiling((uint64_t)pages * (uint64_t)getpagesize());
    const int resources[] = {RLIMIT_AS, RLIMIT_DATA, RLIMIT_RSS};
    for (size_t i = 0; i < COUNT_OF(resources); i++) {
        struct rlimit limit;
        if (getrlimit(resources[i], &limit) == 0)
            lower_ceiling(limit.rlim_cur);
    }
    lower_ceiling(SIZE_MAX);
    heed_control_groups();
}

uint64_t memory_ceiling(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, find_ceiling);
    return ceiling;
}

void memory_give_back(void)
{
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

void *bounded_malloc(uint64_t size)
{
    return memory_holds(size) ? malloc((size_t)size) : NULL;
}

void *bounded_calloc(uint64_t count, size_t size)
{
    uint64_t bytes;
    return !__builtin_mul_overflow(count, size, &bytes) && memory_holds(bytes)
               ? calloc((size_t)count, size)
               : NULL;
}

void memory_will_fill(void *start, size_t size)
{
#ifdef MADV_POPULATE_WRITE
    size_t page = (size_t)getpagesize();
    size_t skipped = -(uintptr_t)start % page;
    if (size >= 16 * page)
        (void)madvise((char *)start + skipped, (size - skipped) / page * page, MADV_POPULATE_WRITE);
#else
    (void)start, (void)size;
#endif
}

void *array_new(uint64_t count, size_t size, struct error *err)
{
    void *array = bounded_calloc(count + 1, size);
    if (!array)
        error_memory(err);
    return array;
}
