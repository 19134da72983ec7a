#include "model/base/parallel.h"

#include "model/base/progress.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>

#define WIDTH_MAX 32
#define STRETCH_MAX 256 /* blocks of rows: as many as a Parquet row group often has */
#define STRETCHES_MIN 8 /* for each thread, so that all end at about one time */

struct job {
    parallel_task *task;
    void *context;
    size_t count;
    size_t stretch; /* how many tasks a thread takes at once */
    bool reports;
    atomic_size_t next;
    pthread_mutex_t lock; /* for what follows */
    size_t done;
    size_t first_failed; /* `count` while none has */
    struct error *err;
};

static _Thread_local bool inside_job;

size_t parallel_width(void)
{
    static atomic_size_t known;
    size_t width = known;
    if (width > 0)
        return width;
    cpu_set_t cpus;
    width = sched_getaffinity(0, sizeof cpus, &cpus) == 0 ? (size_t)CPU_COUNT(&cpus) : WIDTH_MAX;
    if (width > WIDTH_MAX)
        width = WIDTH_MAX;
    known = width;
    return width;
}

static void finish_task(struct job *job, size_t index, const struct error *failure)
{
    pthread_mutex_lock(&job->lock);
    if (!failure) {
        if (job->reports)
            progress_report("working", ++job->done, job->count);
    } else if (index < job->first_failed) {
        job->first_failed = index;
        *job->err = *failure;
        job->next = job->count;
    }
    pthread_mutex_unlock(&job->lock);
}

/* It goes on past another thread's failure, since its own may have a lower index. */
static void run_stretch(struct job *job, size_t first)
{
    bool ok = true;
    for (size_t index = first; ok && index < job->count && index - first < job->stretch; index++) {
        struct error err = {0};
        ok = job->task(job->context, index, &err);
        finish_task(job, index, ok ? NULL : &err);
    }
}

static void *work(void *argument)
{
    struct job *job = argument;
    inside_job = true;
    for (size_t first; (first = atomic_fetch_add(&job->next, job->stretch)) < job->count;)
        run_stretch(job, first);
    inside_job = false;
    return NULL;
}

/* Signals from outside are left to the threads that the program made for itself. */
static size_t start_threads(pthread_t *threads, size_t wanted, struct job *job)
{
    sigset_t blocked;
    sigset_t before;
    sigfillset(&blocked);
    sigdelset(&blocked, SIGBUS);
    sigdelset(&blocked, SIGSEGV);
    pthread_sigmask(SIG_BLOCK, &blocked, &before);
    size_t started = 0;
    while (started < wanted && pthread_create(&threads[started], NULL, work, job) == 0)
        started++;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

/* Neighbouring tasks often need one compressed piece, which two threads would both inflate. */
static size_t stretch_for(size_t count)
{
    size_t stretch = STRETCH_MAX;
    while (stretch > 1 && stretch > count / (parallel_width() * STRETCHES_MIN))
        stretch /= 2;
    return stretch;
}

bool parallel_for(size_t count, parallel_task *task, void *context, struct error *err)
{
    if (count <= 1 || inside_job) {
        for (size_t index = 0; index < count; index++) {
            if (!task(context, index, err))
                return false;
        }
        return true;
    }
    struct job job = {.task = task,
                      .context = context,
                      .count = count,
                      .stretch = stretch_for(count),
                      .reports = !progress_begun(),
                      .lock = PTHREAD_MUTEX_INITIALIZER,
                      .first_failed = count,
                      .err = err};
    pthread_t threads[WIDTH_MAX];
    size_t width = parallel_width();
    size_t started = start_threads(threads, (count < width ? count : width) - 1, &job);
    work(&job);
    for (size_t i = 0; i < started; i++)
        pthread_join(threads[i], NULL);
    pthread_mutex_destroy(&job.lock);
    if (job.reports && job.done < count)
        progress_report("working", count, count); /* it failed, and is over */
    return job.first_failed == count;
}
