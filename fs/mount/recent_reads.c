/* Which version of the graph each thread has read a file from. */
#include "fs/callers/process.h"
#include "fs/mount/recent.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>

/* An open follows its lookup within one system call. */
#define LOOKUP_SECONDS 10

struct recent_read {
    TAILQ_ENTRY(recent_read) link;
    struct place opened;
    struct place place; /* under its listed name */
    struct snapshot *snapshot;
    uint64_t serial;
};

/* Each thread has its own, so that no other's reads can push them out. */
struct reader {
    LIST_ENTRY(reader) link;
    pid_t thread;
    const struct inode *found; /* by its last lookup; only ever compared */
    struct snapshot *found_in;
    time_t found_at;
    TAILQ_HEAD(read_queue, recent_read) reads; /* newest first */
    size_t count;
};

static void drop_read(struct reader *reader, struct recent_read *read)
{
    TAILQ_REMOVE(&reader->reads, read, link);
    reader->count--;
    release(read->snapshot);
    place_clear(&read->place);
    free(read);
}

static void drop_lookup(struct reader *reader)
{
    release(reader->found_in);
    reader->found_in = NULL;
    reader->found = NULL;
}

static void drop_reader(struct readers *readers, struct reader *reader)
{
    for (struct recent_read *read = TAILQ_FIRST(&reader->reads), *next; read; read = next) {
        next = TAILQ_NEXT(read, link);
        drop_read(reader, read);
    }
    drop_lookup(reader);
    LIST_REMOVE(reader, link);
    readers->count--;
    free(reader);
}

/* A remembered read keeps a whole version of the graph, so those of dead threads are dropped. */
static void sweep(struct tree *tree)
{
    struct readers *readers = &tree->readers;
    if (readers->swept_in == tree->volume->now->serial &&
        readers->count < RECENT_MAX + 2 * readers->left_by_sweep)
        return;
    for (struct reader *reader = LIST_FIRST(&readers->list), *next; reader; reader = next) {
        next = LIST_NEXT(reader, link);
        if (kill(reader->thread, 0) != 0 && errno == ESRCH)
            drop_reader(readers, reader);
        else if (time(NULL) - reader->found_at > LOOKUP_SECONDS)
            drop_lookup(reader);
    }
    readers->swept_in = tree->volume->now->serial;
    readers->left_by_sweep = readers->count;
}

static struct reader *reader_of(const struct tree *tree, pid_t thread)
{
    struct reader *reader = LIST_FIRST(&tree->readers.list);
    while (reader && reader->thread != thread)
        reader = LIST_NEXT(reader, link);
    return reader;
}

static struct reader *reader_made(struct tree *tree, pid_t thread)
{
    sweep(tree);
    struct reader *reader = reader_of(tree, thread);
    if (reader || !(reader = calloc(1, sizeof *reader)))
        return reader;
    reader->thread = thread;
    TAILQ_INIT(&reader->reads);
    LIST_INSERT_HEAD(&tree->readers.list, reader, link);
    tree->readers.count++;
    return reader;
}

static struct recent_read *first_read(const struct tree *tree, pid_t thread)
{
    const struct reader *reader = reader_of(tree, thread);
    return reader ? TAILQ_FIRST(&reader->reads) : NULL;
}

static struct recent_read *read_of(const struct tree *tree, pid_t thread, const struct place *place)
{
    struct recent_read *read = first_read(tree, thread);
    while (read && place_compare(&read->place, place) != 0)
        read = TAILQ_NEXT(read, link);
    return read;
}

bool recent_note_lookup(struct tree *tree, pid_t thread, const struct inode *inode,
                        const struct snapshot *snapshot)
{
    struct reader *reader = reader_made(tree, thread);
    if (!reader)
        return false;
    drop_lookup(reader);
    reader->found = inode;
    reader->found_in = retain(snapshot);
    reader->found_at = time(NULL);
    return true;
}

/* Forget single values first: a tool may read many of those while it rewrites one column. */
static struct recent_read *least_needed(const struct reader *reader)
{
    struct recent_read *oldest = TAILQ_LAST(&reader->reads, read_queue);
    struct recent_read *read = oldest;
    while (read && !place_is(&read->place, IN_ELEMENT))
        read = TAILQ_PREV(read, read_queue, link);
    return read ? read : oldest;
}

bool recent_note_read(struct tree *tree, pid_t thread, const struct inode *inode)
{
    struct reader *reader = reader_made(tree, thread);
    struct recent_read *read = reader ? malloc(sizeof *read) : NULL;
    if (!read)
        return false;
    /* An edit may have come between the lookup, which chose the text, and this open. */
    bool looked_up = reader->found_in && reader->found == inode;
    const struct snapshot *snapshot =
        looked_up ? reader->found_in : volume_snapshot(tree->volume, &inode->place);
    *read = (struct recent_read){.opened = inode->place,
                                 .place = place_canonical(&inode->place, snapshot->graph),
                                 .snapshot = retain(snapshot),
                                 .serial = next_serial()};
    retain(read->place.root);
    drop_lookup(reader);
    struct recent_read *earlier = read_of(tree, thread, &read->place);
    if (earlier || reader->count == RECENT_MAX)
        drop_read(reader, earlier ? earlier : least_needed(reader));
    TAILQ_INSERT_HEAD(&reader->reads, read, link);
    reader->count++;
    return true;
}

uint64_t recent_read_in_progress(const struct tree *tree, pid_t thread)
{
    const struct recent_read *read = thread != 0 ? first_read(tree, thread) : NULL;
    bool open =
        read && process_descriptors(thread, tree_inode_number(tree, &read->opened)).readers > 0;
    return open ? read->serial : next_serial();
}

void recent_forget_reads(struct tree *tree, pid_t thread, const struct place *place)
{
    struct recent_read *read = read_of(tree, thread, place);
    if (read)
        read->serial = 0;
}

const struct snapshot *recent_read_of(const struct tree *tree, pid_t thread,
                                      const struct place *place, uint64_t since)
{
    const struct recent_read *read = thread != 0 ? read_of(tree, thread, place) : NULL;
    return read && read->serial >= since ? read->snapshot : NULL;
}

const struct column *recent_read_copied(const struct tree *tree, pid_t thread, struct span text)
{
    const struct recent_read *read = first_read(tree, thread);
    while (read && read->place.kind != PLACE_ATTRIBUTE)
        read = TAILQ_NEXT(read, link);
    if (!read)
        return NULL;
    const struct attribute *attribute = place_attribute(&read->place, read->snapshot->graph);
    struct error ignored;
    struct view *view =
        attribute ? volume_view(tree->volume, &read->place, read->snapshot, &ignored) : NULL;
    struct content *content =
        view ? content_new(&read->place, &(struct place_data){.graph = view->graph}, &ignored)
             : NULL;
    release(view);
    bool copied = content && content_reads_as(content, text);
    release(content);
    return copied ? attribute->column : NULL;
}

void recent_free_reads(struct tree *tree)
{
    for (struct reader *reader = LIST_FIRST(&tree->readers.list), *next; reader; reader = next) {
        next = LIST_NEXT(reader, link);
        drop_reader(&tree->readers, reader);
    }
}
