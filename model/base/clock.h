/* Reading the clock, and comparing and printing times. */
#ifndef MODEL_BASE_CLOCK_H
#define MODEL_BASE_CLOCK_H

#include <stdbool.h>
#include <time.h>

#define NANOSECONDS 1000000000

static inline struct timespec time_now(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_REALTIME, &now);
    return now;
}

/* Since some fixed moment: for how long something takes. */
static inline double seconds_now(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / NANOSECONDS;
}

static inline bool time_equal(struct timespec a, struct timespec b)
{
    return a.tv_sec == b.tv_sec && a.tv_nsec == b.tv_nsec;
}

static inline struct timespec time_later(struct timespec a, struct timespec b)
{
    return a.tv_sec > b.tv_sec || (a.tv_sec == b.tv_sec && a.tv_nsec > b.tv_nsec) ? a : b;
}

/* `time`, or the moment after `earlier` if that is later. */
static inline struct timespec time_after(struct timespec time, struct timespec earlier)
{
    if (++earlier.tv_nsec == NANOSECONDS)
        earlier = (struct timespec){earlier.tv_sec + 1, 0};
    return time_later(time, earlier);
}

/* As 2026-01-31 17:30:00, in local time. */
struct time_text {
    char text[32];
};

static inline struct time_text time_text(time_t when)
{
    struct time_text shown;
    struct tm local;
    if (!localtime_r(&when, &local) ||
        strftime(shown.text, sizeof shown.text, "%F %T", &local) == 0)
        shown = (struct time_text){"?"};
    return shown;
}

#endif
