#include "formats/nexus/lmdb_job.h"

#include "formats/io/location.h"

#include <errno.h>
#include <lmdb.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#define TABLES_MAX 256
#define SECONDS_MAX 20
#define SPARE_BYTES ((size_t)1 << 20)

/* How the child ends, if not with 0. */
enum {
    EXIT_UNHEARD = 1, /* it could not write its result */
    EXIT_CRASHED,
    EXIT_TIMED_OUT,
};

struct item_head {
    uint64_t kind;
    uint64_t key_size;
    uint64_t value_size;
};

void item_add(struct buffer *list, struct item item)
{
    struct item_head head = {item.kind, item.key.size, item.value.size};
    buffer_add(list, &head, sizeof head);
    buffer_add(list, item.key.data, item.key.size);
    buffer_add(list, item.value.data, item.value.size);
}

bool item_next(struct span *list, struct item *item)
{
    struct item_head head;
    if (list->size < sizeof head)
        return false;
    memcpy(&head, list->data, sizeof head);
    struct span rest = span_after(*list, sizeof head);
    if (head.key_size > rest.size || head.value_size > rest.size - head.key_size)
        return false;
    *item = (struct item){(enum item_kind)head.kind,
                          {rest.data, head.key_size},
                          {rest.data + head.key_size, head.value_size}};
    *list = span_after(rest, head.key_size + head.value_size);
    return true;
}

/* The functions of the child return LMDB's codes, and free nothing. */

static int make_edits(MDB_env *environment, struct span edits)
{
    MDB_txn *transaction;
    MDB_dbi table = 0;
    int code = mdb_txn_begin(environment, NULL, 0, &transaction);
    for (struct item item; code == 0 && item_next(&edits, &item);) {
        MDB_val key = {item.key.size, (void *)item.key.data};
        MDB_val value = {item.value.size, (void *)item.value.data};
        if (item.kind == ITEM_TABLE)
            code = mdb_dbi_open(transaction, item.key.data, MDB_CREATE, &table);
        else if (item.kind == ITEM_ROW)
            code = mdb_put(transaction, table, &key, &value, 0);
        else if ((code = mdb_del(transaction, table, &key, NULL)) == MDB_NOTFOUND)
            code = 0;
    }
    return code == 0 ? mdb_txn_commit(transaction) : code;
}

struct dumping {
    MDB_txn *transaction;
    struct buffer out;
    size_t room; /* rows that share pages could otherwise fill any memory */
};

static int dump_row(struct dumping *dumping, enum item_kind kind, MDB_val key, MDB_val value)
{
    size_t size = key.mv_size + value.mv_size + 1;
    if (size > dumping->room)
        return MDB_CORRUPTED;
    dumping->room -= size;
    item_add(&dumping->out,
             (struct item){kind, {key.mv_data, key.mv_size}, {value.mv_data, value.mv_size}});
    return dumping->out.failed ? ENOMEM : 0;
}

/* With no name, the rows are the names of the tables. */
static int dump_table(struct dumping *dumping, char *name)
{
    MDB_dbi table;
    MDB_cursor *cursor;
    int code = mdb_dbi_open(dumping->transaction, name, 0, &table);
    if (code == MDB_INCOMPATIBLE && name) /* a plain row among the names */
        return 0;
    if (code == 0 && name)
        code = dump_row(dumping, ITEM_TABLE, (MDB_val){strlen(name) + 1, name}, (MDB_val){0});
    if (code != 0 || (code = mdb_cursor_open(dumping->transaction, table, &cursor)) != 0)
        return code == MDB_NOTFOUND ? MDB_CORRUPTED : code;
    MDB_val key;
    MDB_val value;
    while (code == 0 && (code = mdb_cursor_get(cursor, &key, &value, MDB_NEXT)) == 0) {
        char inner[512] = "";
        if (name)
            code = dump_row(dumping, ITEM_ROW, key, value);
        else if (key.mv_size < sizeof inner && !memchr(key.mv_data, 0, key.mv_size))
            code = dump_table(dumping, memcpy(inner, key.mv_data, key.mv_size));
    }
    return code == MDB_NOTFOUND ? 0 : code;
}

static int work(const struct file *image, struct span edits, struct dumping *dumping)
{
    MDB_env *environment;
    unsigned flags = MDB_NOSUBDIR | MDB_NOLOCK | (edits.size > 0 ? MDB_NOSYNC : MDB_RDONLY);
    dumping->room = (2 * image->size + 4 * edits.size) / SPARE_BYTES * SPARE_BYTES + SPARE_BYTES;
    int code;
    if ((code = mdb_env_create(&environment)) ||
        (code = mdb_env_set_maxdbs(environment, TABLES_MAX)) ||
        (code = mdb_env_set_mapsize(environment, dumping->room)) ||
        (code = mdb_env_open(environment, descriptor_path(image->descriptor).text, flags, 0600)) ||
        (edits.size > 0 && (code = make_edits(environment, edits))) ||
        (code = mdb_txn_begin(environment, NULL, MDB_RDONLY, &dumping->transaction)))
        return code;
    return dump_table(dumping, NULL);
}

static void give_up(int signal_number)
{
    _exit(signal_number == SIGALRM ? EXIT_TIMED_OUT : EXIT_CRASHED);
}

static _Noreturn void be_child(const struct file *image, struct span edits, int result)
{
    static const int fatal[] = {SIGSEGV, SIGBUS, SIGFPE, SIGABRT, SIGILL, SIGALRM};
    sigset_t blocked;
    sigfillset(&blocked);
    for (size_t i = 0; i < COUNT_OF(fatal); i++) {
        (void)signal(fatal[i], give_up);
        sigdelset(&blocked, fatal[i]);
    }
    sigprocmask(SIG_SETMASK, &blocked, NULL);
    alarm(SECONDS_MAX);
    if (result != STDERR_FILENO && image->descriptor != STDERR_FILENO)
        close(STDERR_FILENO); /* for LMDB's failed assertions */
    struct dumping dumping = {0};
    int code = work(image, edits, &dumping);
    item_add(&dumping.out, (struct item){ITEM_END, {(const char *)&code, sizeof code}, {0}});
    struct error ignored;
    _exit(!dumping.out.failed &&
                  descriptor_write(result, 0, buffer_span(&dumping.out), "", &ignored)
              ? 0
              : EXIT_UNHEARD);
}

static bool refuse_damaged(const char *name, int code, struct error *err)
{
    return error_set(err, EIO, "%s: the catalog is damaged (%s); restore it from a copy", name,
                     mdb_strerror(code));
}

static bool check_ending(int status, const char *name, struct error *err)
{
    if (WIFSIGNALED(status))
        return error_set(err, EAGAIN,
                         "%s: the process that reads it was killed by signal %d; try again", name,
                         WTERMSIG(status));
    if (WEXITSTATUS(status) == EXIT_TIMED_OUT)
        return error_set(err, ETIMEDOUT,
                         "%s: LMDB did not get through it in %d seconds; try again when the "
                         "machine is less busy, and if that fails too, restore it from a copy",
                         name, SECONDS_MAX);
    if (WEXITSTATUS(status) == EXIT_CRASHED)
        return refuse_damaged(name, MDB_CORRUPTED, err);
    return WEXITSTATUS(status) == 0 || error_memory(err);
}

/* LMDB also answers with EINVAL and EIO when the sizes or flags in a file make no sense. */
static bool check_code(int code, const char *name, struct error *err)
{
    if (code == ENOMEM)
        return error_memory(err);
    if (code == MDB_MAP_FULL || code == MDB_TXN_FULL)
        return error_set(
            err, ENOSPC,
            "%s: the catalog has no room for this edit (%s); change fewer names at once", name,
            mdb_strerror(code));
    if (code == MDB_DBS_FULL)
        return error_set(err, ENOTSUP, "%s: it has more than %d tables; name a Nexus catalog", name,
                         TABLES_MAX);
    if (code == ENOENT)
        return error_set(err, ENOTSUP,
                         "%s: LMDB opens a copy of it through /proc, which is missing; mount /proc",
                         name);
    if (code < 0 || code == EINVAL || code == EIO)
        return refuse_damaged(name, code, err);
    return code == 0 || error_set(err, code, "%s: LMDB cannot work on a copy of it: %s", name,
                                  mdb_strerror(code));
}

static bool check_dump(struct span dump, const char *name, struct error *err)
{
    struct item item = {0};
    while (item_next(&dump, &item) && item.kind != ITEM_END)
        continue;
    int code;
    if (item.kind != ITEM_END || item.key.size != sizeof code)
        return error_set(err, EAGAIN,
                         "%s: the process that reads it ended early; try again, and if that fails "
                         "too, restore it from a copy",
                         name);
    memcpy(&code, item.key.data, sizeof code);
    return check_code(code, name, err);
}

bool lmdb_job_run(const struct file *image, struct span edits, struct buffer *dump,
                  struct error *err)
{
    struct file *result = file_from_bytes((struct span){0}, image->name, err);
    if (!result)
        return false;
    pid_t child = fork();
    if (child == 0)
        be_child(image, edits, result->descriptor);
    bool ok = child > 0 || error_errno(err, "%s: cannot start a process to read it", image->name);
    int status = 0; /* and stays so where SIGCHLD is ignored */
    while (ok && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    ok = ok && check_ending(status, image->name, err) && file_restamp(result, err) &&
         (buffer_room(dump, result->size) || error_memory(err)) &&
         file_read(result, 0, dump->data, result->size, err);
    if (ok)
        dump->size = result->size;
    release(result);
    return ok && check_dump(buffer_span(dump), image->name, err);
}
