/*
 * A save first records its writes in a journal file, so the next open can finish it after a crash.
 *
 * 1. No store is written until the journal, with the old and new bytes of every write, is durable
 *    under its name. It gets that name only when it is whole.
 * 2. The journal is removed only when the stores are durably all new, or all old again.
 * 3. A journal is replayed only over a mixture of its own old and new bytes. Any other byte means
 *    that the server has run since, and what it wrote is kept.
 *
 * The file is MAGIC, then sections, then the XXH3-64 of all that. A section is a struct section,
 * the store's path, and writes. A write is a struct write, the new bytes, and the old bytes less
 * those past the store's old size, which were zeros.
 */
#include "formats/nexus/journal.h"

#include "formats/io/location.h"
#include "model/base/bounds.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <xxhash.h>

#define MAGIC "heliosfs journal 1\n"
#define UNFINISHED_NAME JOURNAL_NAME ".new"
#define SECTIONS_MAX 16
#define STEP ((size_t)16 << 10)

struct section {
    uint64_t path_size;
    uint64_t writes_size;
    uint64_t file_size;
};

struct step {
    struct write write;
    struct span new;
    struct span old;
};

/* A section, with the store that it is for. */
struct store_plan {
    struct store *store;
    uint64_t file_size;
    struct span writes;
    bool journaled; /* the journal on disk covers what the store holds, so it may be written */
    bool unsettled; /* written to, and not yet durably all new or all old */
};

static bool take(struct span *rest, uint64_t size, struct span *taken)
{
    if (!rest->data || size > rest->size)
        return false;
    *taken = (struct span){rest->data, (size_t)size};
    *rest = span_after(*rest, (size_t)size);
    return true;
}

static bool next_step(struct span *rest, struct step *step)
{
    struct span head;
    if (!take(rest, sizeof step->write, &head))
        return false;
    memcpy(&step->write, head.data, head.size);
    return step->write.old_size <= step->write.size && take(rest, step->write.size, &step->new) &&
           take(rest, step->write.old_size, &step->old);
}

static bool add_step(struct buffer *journal, const struct store *store, struct step step,
                     struct error *err)
{
    struct write write = step.write;
    uint64_t left = store_size(store) > write.offset ? store_size(store) - write.offset : 0;
    write.old_size = left < write.size ? left : write.size;
    buffer_add(journal, &write, sizeof write);
    buffer_add(journal, step.new.data, step.new.size);
    char *old = buffer_room(journal, write.old_size);
    if (!old)
        return error_memory(err);
    journal->size += write.old_size;
    return store_read(store, write.offset, old, write.old_size, err);
}

static bool add_section(struct buffer *journal, const struct patch *patch, struct error *err)
{
    const char *path = store_path(patch->store);
    struct section section = {strlen(path), 0,
                              patch->file_size > patch->end ? patch->file_size : patch->end};
    size_t start = journal->size;
    buffer_add(journal, &section, sizeof section);
    buffer_add_text(journal, path);
    struct step step;
    for (struct span rest = buffer_span(&patch->writes); next_step(&rest, &step);)
        if (!add_step(journal, patch->store, step, err))
            return false;
    section.writes_size = journal->size - start - sizeof section - section.path_size;
    if (!journal->failed)
        memcpy(journal->data + start, &section, sizeof section);
    return buffer_ok(journal, err);
}

static bool encode(struct buffer *journal, const struct patch *patches, size_t count,
                   struct error *err)
{
    buffer_add_text(journal, MAGIC);
    for (const struct patch *patch = patches; patch < patches + count; patch++)
        if (!buffer_ok(&patch->writes, err) ||
            (patch->writes.size > 0 && !add_section(journal, patch, err)))
            return false;
    uint64_t sum = XXH3_64bits(journal->data, journal->size);
    buffer_add(journal, &sum, sizeof sum);
    return buffer_ok(journal, err);
}

static bool writes_fit(const struct store_plan *plan)
{
    struct span rest = plan->writes;
    for (struct step step; rest.size > 0;)
        if (!next_step(&rest, &step) || step.write.offset > plan->file_size ||
            step.write.size > plan->file_size - step.write.offset)
            return false;
    /* Far more than a save could have added. */
    return plan->file_size / 4 < store_file_size(plan->store) + plan->writes.size + (1U << 30);
}

/* False if it is not a journal of these stores. The sum is the caller's to check. */
static bool decode(struct span journal, struct store *const *stores, size_t count,
                   struct store_plan plans[SECTIONS_MAX], size_t *plan_count)
{
    struct span rest = span_after(journal, strlen(MAGIC));
    rest.size -= sizeof(uint64_t);
    for (*plan_count = 0; rest.size > 0; ++*plan_count) {
        struct section section;
        struct span part;
        if (*plan_count == SECTIONS_MAX || !take(&rest, sizeof section, &part))
            return false;
        memcpy(&section, part.data, sizeof section);
        struct store_plan *plan = &plans[*plan_count];
        *plan = (struct store_plan){.file_size = section.file_size};
        if (!take(&rest, section.path_size, &part) ||
            !take(&rest, section.writes_size, &plan->writes))
            return false;
        for (size_t i = 0; i < count; i++)
            if (stores[i] && span_equal(part, span_of(store_path(stores[i]))))
                plan->store = stores[i];
        if (!plan->store || !writes_fit(plan))
            return false;
    }
    return true;
}

static bool sync_store(const struct store_plan *plan, int descriptor, struct error *err)
{
    return fsync(descriptor) == 0 || error_errno(err, "%s: cannot write", store_name(plan->store));
}

/* Space is taken first, so that a full disk shows before anything has changed. */
static bool reserve(struct store_plan *plan, int descriptor, struct error *err)
{
    const char *name = store_name(plan->store);
    if (store_file_size(plan->store) < plan->file_size &&
        ftruncate(descriptor, (off_t)plan->file_size) != 0)
        return error_errno(err, "%s: cannot grow", name);
    struct step step;
    for (struct span rest = plan->writes; next_step(&rest, &step);)
        if (step.new.size > step.old.size &&
            fallocate(descriptor, 0, (off_t)step.write.offset, (off_t)step.new.size) != 0 &&
            errno != EOPNOTSUPP)
            return error_errno(err, "%s: cannot grow", name);
    return true;
}

static bool write_new(struct store_plan *plan, int descriptor, struct error *err)
{
    assert(plan->journaled); /* invariants 1 and 3 */
    plan->unsettled = true;
    struct step step;
    for (struct span rest = plan->writes; next_step(&rest, &step);)
        if (step.new.size == 0 ? !sync_store(plan, descriptor, err)
                               : !descriptor_write(descriptor, step.write.offset, step.new,
                                                   store_name(plan->store), err))
            return false;
    plan->unsettled = !sync_store(plan, descriptor, err);
    return !plan->unsettled;
}

static bool undo_step(const struct step *step, int descriptor, const char *name, struct error *err)
{
    static const char zeros[STEP];
    bool ok = descriptor_write(descriptor, step->write.offset, step->old, name, err);
    for (size_t at = step->old.size; ok && at < step->new.size; at += STEP) {
        struct span piece = {zeros, step->new.size - at < STEP ? step->new.size - at : STEP};
        ok = descriptor_write(descriptor, step->write.offset + at, piece, name, err);
    }
    return ok;
}

/* Backwards, so that the file passes through the states that it has had before. */
static bool write_old(struct store_plan *plan, int descriptor, struct error *err)
{
    struct buffer steps = {0};
    struct step step;
    for (struct span rest = plan->writes; next_step(&rest, &step);)
        buffer_add(&steps, &step, sizeof step);
    bool ok = buffer_ok(&steps, err);
    for (size_t i = steps.size / sizeof step; ok && i-- > 0;) {
        step = ((const struct step *)steps.data)[i];
        ok = step.new.size == 0 ? sync_store(plan, descriptor, err)
                                : undo_step(&step, descriptor, store_name(plan->store), err);
    }
    buffer_free(&steps);
    plan->unsettled = !ok || !sync_store(plan, descriptor, err);
    return !plan->unsettled;
}

static bool run(const struct folder *folder, struct store_plan *plan,
                bool (*action)(struct store_plan *, int, struct error *), struct error *err)
{
    int descriptor = store_begin_writing(plan->store, folder, err);
    if (descriptor < 0)
        return false;
    bool ok = action(plan, descriptor, err);
    store_end_writing(plan->store, descriptor);
    return ok;
}

static bool prepare(const struct folder *folder, struct store_plan *plan, struct error *err)
{
    struct step step;
    for (struct span rest = plan->writes; next_step(&rest, &step);)
        if (!store_preserve(plan->store, step.write.offset, step.write.size, err))
            return false;
    return run(folder, plan, reserve, err);
}

/* It holds users' data, so it is as private as the store `like`, and the same user's. */
static bool publish(const struct folder *folder, const char *like, struct span journal,
                    struct error *err)
{
    int directory = folder->descriptor;
    (void)unlinkat(directory, UNFINISHED_NAME, 0);
    int descriptor =
        openat(directory, UNFINISHED_NAME, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (descriptor < 0)
        return error_errno(err, "%s: cannot make a journal in it", folder->name);
    struct stat status;
    if (fstatat(directory, like, &status, 0) == 0 &&
        fchown(descriptor, status.st_uid, status.st_gid) == 0)
        (void)fchmod(descriptor, status.st_mode & DEFFILEMODE);
    bool ok = descriptor_write(descriptor, 0, journal, folder->name, err) &&
              ((fsync(descriptor) == 0 &&
                renameat2(directory, UNFINISHED_NAME, directory, JOURNAL_NAME, 0) == 0 &&
                directory_sync(directory)) ||
               error_errno(err, "%s: cannot write its journal", folder->name));
    close(descriptor);
    return ok;
}

/* Failure is ignored: recovery finds nothing to do in a journal that was left behind. */
static void discard(const struct folder *folder)
{
    (void)unlinkat(folder->descriptor, UNFINISHED_NAME, 0);
    (void)unlinkat(folder->descriptor, JOURNAL_NAME, 0);
}

/* After a failure some pages go unchecked, until the next save takes their sums. */
static void renew_sums(const struct store_plan *plans, size_t count)
{
    struct error ignored;
    for (size_t i = 0; i < count; i++)
        (void)!store_complete_sums(plans[i].store, &ignored);
}

static bool apply(const struct folder *folder, struct store_plan *plans, size_t count,
                  struct span journal, struct error *err)
{
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = prepare(folder, &plans[i], err);
    ok = ok && publish(folder, store_path(plans[0].store), journal, err);
    for (size_t i = 0; i < count; i++)
        plans[i].journaled = ok;
    size_t begun = 0;
    while (ok && begun < count)
        ok = run(folder, &plans[begun++], write_new, err);
    for (struct error ignored; !ok && begun > 0;) {
        if (!run(folder, &plans[--begun], write_old, &ignored)) {
            err->code = ESTALE;
            return error_prefix(err, "the save could be neither finished nor taken back, so the "
                                     "next open will settle it: ");
        }
    }
    for (size_t i = 0; i < count; i++)
        assert(!plans[i].unsettled); /* invariant 2 */
    discard(folder);
    renew_sums(plans, count);
    return ok;
}

bool journal_commit(const struct folder *folder, const struct patch *patches, size_t count,
                    struct error *err)
{
    struct store *stores[SECTIONS_MAX];
    for (size_t i = 0; i < count && i < SECTIONS_MAX; i++)
        stores[i] = (struct store *)patches[i].store;
    struct buffer journal = {0};
    struct store_plan plans[SECTIONS_MAX];
    size_t plan_count = 0;
    bool ok =
        encode(&journal, patches, count, err) &&
        ((count <= SECTIONS_MAX &&
          decode(buffer_span(&journal), stores, count, plans, &plan_count)) ||
         error_set(err, EFBIG, "%s: the edit is too large for one save; split it", folder->name)) &&
        (plan_count == 0 || apply(folder, plans, plan_count, buffer_span(&journal), err));
    buffer_free(&journal);
    return ok;
}

/* Which bytes the stores hold where the journal would write. */
struct findings {
    bool old;
    bool new;
    bool foreign;
};

static bool compare_step(const struct store *store, const struct step *step, struct findings *found,
                         struct error *err)
{
    char held[STEP];
    for (size_t at = 0; at < step->new.size; at++) {
        size_t size = step->new.size - at < STEP ? step->new.size - at : STEP;
        if (at % STEP == 0 && !store_read(store, step->write.offset + at, held, size, err))
            return false;
        bool old = held[at % STEP] == (at < step->old.size ? step->old.data[at] : 0);
        bool new = held[at % STEP] == step->new.data[at];
        found->old |= old && !new;
        found->new |= !old &&new;
        found->foreign |= !old && !new;
    }
    return true;
}

static bool replay(const struct folder *folder, struct store_plan *plans, size_t count,
                   struct error *err)
{
    struct findings found = {0};
    struct step step;
    for (const struct store_plan *plan = plans; plan < plans + count; plan++)
        for (struct span rest = plan->writes; next_step(&rest, &step);)
            if (!compare_step(plan->store, &step, &found, err))
                return false;
    if (found.foreign)
        notice(folder->notices,
               "%s: a save was cut short and another program has written since, so it may be "
               "there only in part; run `heliosfs check`",
               folder->name);
    if (found.foreign || !found.new)
        return true;
    /* Also when all is new: it may not have been synced. */
    for (struct store_plan *plan = plans; plan < plans + count; plan++) {
        plan->journaled = true;
        if (folder->writable &&
            !(run(folder, plan, reserve, err) && run(folder, plan, write_new, err)))
            return false;
        for (struct span rest = plan->writes; next_step(&rest, &step);)
            if (!store_overlay(plan->store, step.write.offset, step.new, err))
                return false;
    }
    if (found.old)
        notice(folder->notices,
               folder->writable ? "%s: finished a save that was cut short"
                                : "%s: showing a save that was cut short as finished; mount it "
                                  "for writing before the engine starts",
               folder->name);
    return true;
}

static bool is_whole(struct span journal)
{
    size_t body = journal.size - sizeof(uint64_t);
    return journal.size >= strlen(MAGIC) + sizeof(uint64_t) && span_starts_with(journal, MAGIC) &&
           load_u64(journal.data + body) == XXH3_64bits(journal.data, body);
}

static bool recover_from(const struct folder *folder, const struct file *file,
                         struct store *const *stores, size_t count, struct error *err)
{
    char *bytes = bounded_malloc(file->size + 1);
    if (!bytes)
        return error_memory(err);
    struct span journal = {bytes, file->size};
    struct store_plan plans[SECTIONS_MAX];
    size_t plan_count = 0;
    bool ok = file_read(file, 0, bytes, journal.size, err) &&
              ((is_whole(journal) && decode(journal, stores, count, plans, &plan_count)) ||
               error_set(err, EIO,
                         "%s: this journal of a save that was cut short is damaged; remove it, "
                         "then run `heliosfs check`",
                         file->name)) &&
              replay(folder, plans, plan_count, err);
    free(bytes);
    return ok;
}

bool journal_recover(const struct folder *folder, struct store *const *stores, size_t count,
                     struct error *err)
{
    struct file *file = folder_open_file(folder, JOURNAL_NAME, err);
    bool ok = file ? recover_from(folder, file, stores, count, err) : err->code == ENOENT;
    release(file);
    if (ok && folder->writable)
        discard(folder);
    return ok;
}
