/*
 * Who is writing an open file, and did they finish?
 *
 * The kernel tells us of every close, by every process that inherited the file, and a process that
 * is killed closes its files like any other. It does not say which close is the last. So at each
 * close we ask /proc how the closer is ending, and who still holds the file. All of this goes by
 * process, never by thread: any thread may write, and the last one to exit closes the files.
 *
 * Authors are the processes that answer for the text.
 * - Of a rewrite: the opener, each process that wrote, and the processes between those two.
 * - Of an append: each process that wrote, and those that it was forked from without an exec.
 *   An author of an append confirms its lines, and stops being one, by closing the file.
 *
 * The rule, at each close, is the first of these that holds:
 *   CUT_SHORT  an author was killed, or failed in the middle of a line.
 *   WRITING    someone has written and not closed since; or the opener or an author still holds
 *              the file; or another process has it as standard output; or nothing has been
 *              written yet and anyone holds it.
 *   HANDED_ON  another process holds a descriptor that it could pass on to a program.
 *   FINISHED   nobody holds it, but for forks that did so by accident, as a pool of workers does.
 * CUT_SHORT is final. After any other state, a write goes back to WRITING.
 *
 * Half a table is a valid table, so a text may remove nothing if an author exited with an error,
 * if the last thing to happen was that another program which held the file was killed, or if its
 * writers read the file that their own redirection had emptied.
 *
 * Where /proc does not tell, the opener's first close after a write is taken as FINISHED.
 */
#include "fs/callers/writers.h"

#include <errno.h>
#include <sys/wait.h>

#define GENERATIONS_MAX 64

struct member {
    pid_t process;
    bool author;
    bool midway;  /* it has written, so a close is still to come */
    bool awaited; /* the opener left the file to it, as its standard output */
};

static size_t member_count(const struct writers *writers)
{
    return writers->members.size / sizeof(struct member);
}

static struct member *member_at(const struct writers *writers, size_t index)
{
    return (struct member *)(void *)writers->members.data + index;
}

static struct member *member_of(const struct writers *writers, pid_t process)
{
    for (size_t i = 0; i < member_count(writers); i++)
        if (member_at(writers, i)->process == process)
            return member_at(writers, i);
    return NULL;
}

/* NULL for want of memory. */
static struct member *enlist(struct writers *writers, pid_t process)
{
    if (!member_of(writers, process))
        buffer_add(&writers->members, &(struct member){.process = process}, sizeof(struct member));
    return member_of(writers, process);
}

static void dismiss(struct writers *writers, struct member *member)
{
    *member = *member_at(writers, member_count(writers) - 1);
    writers->members.size -= sizeof *member;
}

static pid_t pid_at(const struct buffer *list, size_t index)
{
    return (pid_t)load_u32(list->data + index * sizeof(pid_t));
}

void writers_start(struct writers *writers, pid_t thread, uint64_t inode)
{
    struct process opener = process_of(thread);
    *writers = (struct writers){
        .opener = opener.id, .inode = inode, .last_thread = thread, .last = opener};
}

void writers_free(struct writers *writers)
{
    buffer_free(&writers->members);
}

static bool same_program(const struct process *a, const struct process *b)
{
    return strcmp(a->name.text, b->name.text) == 0;
}

/* Those above the last writer that answer for it. There are none unless it leads to a member. */
static void enlist_ancestors(struct writers *writers, bool appends)
{
    pid_t line[GENERATIONS_MAX];
    size_t authors = 0;
    struct process process = writers->last;
    bool related = process.id == writers->opener;
    for (size_t depth = 0; !related && process.parent > 0 && depth < GENERATIONS_MAX; depth++) {
        process = process_of(process.parent);
        if (authors == depth && (!appends || same_program(&process, &writers->last)))
            line[authors++] = process.id;
        related = process.id == writers->opener || member_of(writers, process.id);
    }
    for (size_t i = 0; related && i < authors; i++) {
        struct member *member = enlist(writers, line[i]);
        if (member)
            member->author = true;
    }
}

bool writers_note_write(struct writers *writers, pid_t thread, bool appends, struct error *err)
{
    writers->written = true;
    writers->ended = false;
    writers->child_signal = 0;
    if (writers->last_is_listed && thread == writers->last_thread)
        return true;
    writers->last_thread = thread;
    writers->last = process_of(thread);
    enlist_ancestors(writers, appends);
    struct member *member = enlist(writers, writers->last.id);
    if (member)
        member->author = member->midway = writers->last_is_listed = true;
    return buffer_ok(&writers->members, err);
}

static bool holds(const struct writers *writers, pid_t process)
{
    return process_descriptors(process, writers->inode).writers > 0;
}

/* Moves the `relatives` that read the stage's output to `stages`. */
static void add_next_stages(pid_t stage, const struct process *shell, struct buffer *relatives,
                            struct buffer *stages)
{
    struct buffer pipes = {0};
    struct process process = process_of(stage);
    /* A fork that has not run its program yet may still have to move its pipe into place. */
    bool unready = stage != shell->id && same_program(&process, shell);
    process_add_output_pipes(stage, unready, &pipes);
    if (unready) /* in case it did so while we looked */
        process_add_output_pipes(stage, false, &pipes);
    for (size_t at = 0; at < pipes.size; at += sizeof(uint64_t)) {
        for (size_t i = 0; i < relatives->size / sizeof(pid_t); i++) {
            pid_t next = pid_at(relatives, i);
            if (next != 0 && process_descriptors(next, load_u64(pipes.data + at)).readers > 0) {
                buffer_add(stages, &next, sizeof next);
                memset(relatives->data + i * sizeof next, 0, sizeof next);
            }
        }
    }
    buffer_free(&pipes);
}

/* The reader is one of the writers if it holds the file, or feeds one that does through pipes. */
void writers_note_empty_read(struct writers *writers, pid_t thread)
{
    struct process reader = process_of(thread);
    struct process shell = process_of(reader.parent);
    struct buffer relatives = {0};
    struct buffer stages = {0};
    process_add_children(shell.id, &relatives);
    buffer_add(&relatives, &shell.id, sizeof shell.id);
    buffer_add(&stages, &reader.id, sizeof reader.id);
    for (size_t i = 0; !writers->read_itself && i < stages.size / sizeof(pid_t); i++) {
        pid_t stage = pid_at(&stages, i);
        /* The file is empty before the opener's call returns and gives it a descriptor. */
        bool opening = stage != 0 && stage == writers->opener && !writers->written;
        writers->read_itself = opening || holds(writers, stage);
        add_next_stages(stage, &shell, &relatives, &stages);
    }
    buffer_free(&stages);
    buffer_free(&relatives);
}

static bool is_author(const struct writers *writers, const struct closing *closing)
{
    const struct member *member = member_of(writers, closing->process.id);
    return (member && member->author) ||
           (!closing->appends && closing->process.id == writers->opener);
}

/* Notes how the closer is ending. False if that cuts the text short. */
static bool ends_well(struct writers *writers, const struct closing *closing, struct error *err)
{
    const struct process *closer = &closing->process;
    int status = closer->exiting ? process_wait_status(closing->thread) : 0;
    if (status == 0)
        return true;
    if (!is_author(writers, closing)) {
        struct process opener = process_of(writers->opener);
        const struct member *member = member_of(writers, closer->id);
        if (WIFSIGNALED(status) && ((member && member->awaited) || !same_program(closer, &opener)))
            writers->child_signal = WTERMSIG(status);
        return true;
    }
    /* Not EINTR, on which every later writer of this file would try again for ever. */
    if (WIFSIGNALED(status))
        return error_set(err, ECANCELED, "its writer was ended by signal %d before it had finished",
                         WTERMSIG(status));
    writers->failed_with = WEXITSTATUS(status);
    return !closing->half_line || closer->id != writers->last.id ||
           error_set(err, ECANCELED, "its writer failed with status %d in the middle of a line",
                     writers->failed_with);
}

/* The descriptor being closed has already left its process's table. */
static struct descriptors descriptors_of(const struct writers *writers,
                                         const struct closing *closing, pid_t process)
{
    if (process == closing->process.id && closing->process.exiting)
        return (struct descriptors){0};
    struct descriptors held = process_descriptors(process, writers->inode);
    if (held.writers > 0 && held.writers <= closing->other_opens(closing->context, process))
        return (struct descriptors){0};
    return held;
}

/* Now, since they cannot be found once their parent has exited. Other opens' are left out. */
static void enlist_heirs(struct writers *writers, const struct closing *closing, pid_t ancestor)
{
    struct buffer found = {0};
    process_add_children(ancestor, &found);
    for (size_t i = 0; i < found.size / sizeof(pid_t); i++) {
        pid_t heir = pid_at(&found, i);
        if (descriptors_of(writers, closing, heir).writers > 0)
            enlist(writers, heir);
        if (closing->other_opens(closing->context, heir) == 0)
            process_add_children(heir, &found);
    }
    buffer_free(&found);
}

/* Dismisses the members that no longer hold the file. */
static enum writing state_of_members(struct writers *writers, const struct closing *closing)
{
    enum writing state = FINISHED;
    for (size_t i = member_count(writers); state != WRITING && i-- > 0;) {
        struct member *member = member_at(writers, i);
        struct descriptors held = descriptors_of(writers, closing, member->process);
        member->awaited |= held.is_output;
        if (member->midway ||
            (held.writers > 0 && (member->author || held.is_output || !writers->written)))
            state = WRITING;
        else if (held.inheritable)
            state = HANDED_ON;
        else if (held.writers == 0 && !member->author)
            dismiss(writers, member);
    }
    return state;
}

static enum writing state_after(struct writers *writers, const struct closing *closing)
{
    const struct process *closer = &closing->process;
    struct descriptors opener = descriptors_of(writers, closing, writers->opener);
    if (opener.unknown)
        return closer->id == writers->opener && writers->written ? FINISHED : WRITING;
    if (opener.writers == 0 || closer->exiting)
        enlist_heirs(writers, closing, closer->id);
    if (opener.writers > 0)
        return WRITING;
    if (closer->id != writers->opener)
        enlist_heirs(writers, closing, writers->opener);
    return state_of_members(writers, closing);
}

enum writing writers_note_close(struct writers *writers, const struct closing *closing,
                                struct error *err)
{
    pid_t closer = closing->process.id;
    if (!ends_well(writers, closing, err))
        return CUT_SHORT;
    writers->last_is_listed = false;
    struct member *member = member_of(writers, closer);
    if (descriptors_of(writers, closing, closer).writers == 0) {
        if (member)
            dismiss(writers, member);
    } else if (member || (member = enlist(writers, closer))) {
        member->midway = false;
        member->author &= !closing->appends;
    }
    enum writing state = state_after(writers, closing);
    writers->ended = state == FINISHED;
    return state;
}

bool writers_is_midway(const struct writers *writers, pid_t process)
{
    const struct member *member = member_of(writers, process);
    return member && member->midway;
}

bool writers_all_confirmed(const struct writers *writers)
{
    for (size_t i = 0; i < member_count(writers); i++)
        if (member_at(writers, i)->author)
            return false;
    return true;
}

bool writers_may_remove(const struct writers *writers, struct error *err)
{
    if (writers->read_itself)
        return error_set(err, EINVAL,
                         "its writer read this file after its own redirection had emptied it; "
                         "write to another file and `mv` that, or use `sponge`");
    if (writers->failed_with != 0)
        return error_set(err, ECANCELED,
                         "its writer failed with status %d, so what the text lacks is not removed",
                         writers->failed_with);
    if (writers->child_signal != 0)
        return error_set(err, ECANCELED,
                         "a program that could write it was ended by signal %d, so what the text "
                         "lacks is not removed",
                         writers->child_signal);
    return true;
}

bool writers_descend_from(const struct writers *writers, pid_t ancestor)
{
    struct buffer found = {0};
    bool held = false;
    process_add_children(ancestor, &found);
    for (size_t i = 0; !held && i < found.size / sizeof(pid_t); i++) {
        held = holds(writers, pid_at(&found, i));
        process_add_children(pid_at(&found, i), &found);
    }
    buffer_free(&found);
    return held;
}
