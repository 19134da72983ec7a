#include "formats/nexus/lmdb_job.h"

#include "formats/location.h"

#include <errno.h>
#include <lmdb.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#define TABLES_MAX 256
#define SECONDS_MAX 20
#define SPARE_BYTES ((size_t)1 << 20)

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
    (void)signal_number;
    _exit(1);
}

static _Noreturn void be_child(const struct file *image, struct span edits, int result)
{
    static const int fatal[] = {SIGSEGV, SIGBUS, SIGFPE, SIGABRT, SIGILL, SIGALRM};
    sigset_t blocked;
    sigfillset(&blocked);
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) {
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
    _exit(!descriptor_write(result, 0, buffer_span(&dumping.out), "", &ignored));
}

static bool check_dump(struct span dump, const char *name, struct error *err)
{
    struct item item = {0};
    while (item_next(&dump, &item) && item.kind != ITEM_END)
        continue;
    int code = MDB_CORRUPTED; /* it crashed */
    if (item.kind == ITEM_END && item.key.size == sizeof code)
        memcpy(&code, item.key.data, sizeof code);
    if (code == ENOMEM)
        return error_memory(err);
    return code == 0 ||
           error_set(err, EIO, "%s: the catalog is damaged (%s); restore it from a copy", name,
                     mdb_strerror(code));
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
    while (ok && waitpid(child, NULL, 0) < 0 && errno == EINTR)
        continue;
    ok = ok && file_restamp(result, err) &&
         (buffer_room(dump, result->size) || error_memory(err)) &&
         file_read(result, 0, dump->data, result->size, err);
    if (ok)
        dump->size = result->size;
    release(result);
    return ok && check_dump(buffer_span(dump), image->name, err);
}
