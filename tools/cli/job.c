#include "tools/cli/job.h"

#include "fs/callers/process.h"
#include "tools/cli/console.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define GRACE_SECONDS 2
#define EXIT_CANNOT_RUN 127

void job_hold_signals(struct job *job)
{
    static const int endings[] = {SIGINT, SIGQUIT, SIGTERM, SIGHUP};
    sigemptyset(&job->watched);
    sigaddset(&job->watched, SIGCHLD);
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        struct sigaction action;
        /* Whoever had us ignore one, as nohup does, means it. */
        if (sigaction(endings[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&job->watched, endings[i]);
    }
    sigset_t held = job->watched;
    sigaddset(&held, SIGPIPE);
    sigprocmask(SIG_BLOCK, &held, &job->first_mask);
}

static _Noreturn void execute(const struct job *job, const char *directory, pid_t parent)
{
    /* Our death ends the transaction, and the command must not go on outside it. */
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent)
        _exit(EXIT_CANNOT_RUN);
    sigprocmask(SIG_SETMASK, &job->first_mask, NULL);
    const char *program = job->words[0];
    char caller[PATH_MAX];
    char absolute[2 * PATH_MAX];
    if (getcwd(caller, sizeof caller)) {
        setenv("OLDPWD", caller, 1);
        /* ./script means the caller's: the tree holds no programs. */
        if (program[0] != '/' && strchr(program, '/')) {
            (void)snprintf(absolute, sizeof absolute, "%s/%s", caller, program);
            program = job->words[0] = absolute;
        }
    }
    if (chdir(directory) == 0 && setenv("PWD", directory, 1) == 0)
        execvp(program, job->words);
    say("cannot run %s: %s%s", program, strerror(errno),
        strchr(program, ' ') && !job->words[1] ? "; put `sh -c` before a command line" : "");
    _exit(EXIT_CANNOT_RUN);
}

/* Collects the children that have ended. Returns whether `wanted` was one of them. */
static bool reap(struct job *job, pid_t wanted, int *wanted_status)
{
    bool found = false;
    int status;
    for (pid_t ended; (ended = waitpid(-1, &status, WNOHANG)) > 0;) {
        if (ended == job->spared)
            job->spared = 0;
        if (ended == wanted) {
            *wanted_status = status;
            found = true;
        }
    }
    return found;
}

/* Waits for the command to end, and returns 0; or returns the signal that interrupted us. */
static int watch(struct job *job, pid_t command, int *status)
{
    for (bool ended = false;;) {
        siginfo_t info;
        /* Once it has ended, look only at what is pending: Ctrl-C reaches both of us at once. */
        int number = sigtimedwait(&job->watched, &info, ended ? &(struct timespec){0} : NULL);
        if (number < 0 && ended)
            return 0;
        if (number == SIGCHLD)
            ended |= reap(job, command, status);
        else if (number > 0 && !(job->interactive && number != SIGHUP && info.si_code == SI_KERNEL))
            return number;
    }
}

static bool is_listed(const struct buffer *list, pid_t process)
{
    for (size_t at = 0; at < list->size; at += sizeof process)
        if (memcmp(list->data + at, &process, sizeof process) == 0)
            return true;
    return false;
}

/*
 * Signals each child of ours that is not yet in `told`, and returns whether there are any at all.
 * One in a session of its own, such as ssh-agent, is a service and not part of the work.
 */
static bool signal_children(int number, struct buffer *told)
{
    DIR *listing = opendir("/proc");
    if (!listing)
        return false;
    bool any = false;
    for (const struct dirent *item; (item = readdir(listing));) {
        pid_t process = (pid_t)strtol(item->d_name, NULL, 10);
        if (process <= 0 || getsid(process) != getsid(0) || process_of(process).parent != getpid())
            continue;
        if (is_listed(told, process)) {
            any = true;
        } else if (kill(process, number) == 0) {
            buffer_add(told, &process, sizeof process);
            any = true;
        }
    }
    closedir(listing);
    return any;
}

/* The children of one that ends become ours, so this works its way down. */
static bool end_children(struct job *job, int number)
{
    sigset_t child_ended;
    sigemptyset(&child_ended);
    sigaddset(&child_ended, SIGCHLD);
    struct buffer told = {0};
    struct timespec start;
    clock_gettime(CLOCK_MONOTONIC, &start);
    bool any = signal_children(number, &told);
    for (struct timespec now = start; any && now.tv_sec - start.tv_sec <= GRACE_SECONDS;) {
        (void)sigtimedwait(&child_ended, NULL, &(struct timespec){.tv_sec = 1});
        (void)reap(job, 0, &(int){0});
        any = signal_children(number, &told);
        clock_gettime(CLOCK_MONOTONIC, &now);
    }
    buffer_free(&told);
    return !any;
}

static bool judge(const struct job *job, int interruption, int status, struct error *err)
{
    const char *name = job->words[0];
    if (interruption != 0)
        return error_set(err, EINTR, "interrupted by SIG%s", sigabbrev_np(interruption));
    if (WIFSIGNALED(status))
        return error_set(err, EINTR, "%s was ended by signal %d (%s)", QUOTE(name, strlen(name)),
                         WTERMSIG(status), strsignal(WTERMSIG(status)));
    return WEXITSTATUS(status) == 0 || error_set(err, ECANCELED, "%s exited with %d",
                                                 QUOTE(name, strlen(name)), WEXITSTATUS(status));
}

bool job_run(struct job *job, const char *directory, struct error *err)
{
    /* The mount lets our descendants write, so an orphan must stay one. */
    if (prctl(PR_SET_CHILD_SUBREAPER, 1) != 0)
        return error_errno(err, "cannot watch over the command");
    pid_t parent = getpid();
    pid_t command = fork();
    if (command < 0)
        return error_errno(err, "cannot start the command");
    if (command == 0)
        execute(job, directory, parent);
    int status = 0;
    int interruption = watch(job, command, &status);
    if (judge(job, interruption, status, err))
        return true;
    /* Whatever ran on would write outside the transaction. An interactive shell ignores TERM. */
    if (!end_children(job, job->interactive ? SIGHUP : SIGTERM))
        (void)end_children(job, SIGKILL);
    return false;
}
