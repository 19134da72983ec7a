/* Making one edit of a volume. */
#include "fs/volume/save.h"
#include "fs/volume/save_notices.h"
#include "model/graph/settle.h"

#include <errno.h>

static struct spill *find_spill(void *context)
{
    struct volume *volume = context;
    if (!volume->spill && volume->state_folder) {
        int descriptor = state_folder_nameless_file(volume->state_folder);
        volume->spill = descriptor < 0 ? NULL : spill_new(descriptor, &(struct error){0});
    }
    return volume->spill;
}

bool volume_commit(struct volume *volume, const struct change *change, struct error *err)
{
    if (change->graph == volume->now->graph)
        return true;
    const struct rules *rules = volume_rules(volume);
    volume_admit_readers(volume);
    struct graph *graph = rules_complete(rules, volume->now->graph, retain(change->graph), err);
    graph = rules_follow(rules, volume->now->graph, graph, (struct slot_moves){0},
                         &volume->options.notices, err);
    if (!change->basis) /* otherwise its blocks load from that */
        graph = graph_settle(volume->now->graph, graph, find_spill, volume, err);
    volume_exclude_readers(volume);
    const struct container *basis = change->basis ? change->basis : volume->basis;
    struct timespec time = change->time.tv_sec != 0 ? change->time : time_now();
    struct snapshot *after =
        graph ? snapshot_new(graph, basis, time_after(time, volume->now->time), err) : NULL;
    release(graph);
    if (!after)
        return false;
    if (volume->transaction.serial != 0) {
        volume_show(volume, after, basis);
        return true;
    }
    struct save saving = {.basis = basis, .before = volume->now, .after = after};
    bool ok = save_as_step(volume, change, &saving, NULL, err);
    if (ok)
        volume_show(volume, after, source_container(volume->source));
    else
        release(after);
    return ok;
}

/* A chunk's edit is read back from the file, where such a format has already closed the gaps. */
static bool ids_would_hold(const struct volume *volume, struct error *err)
{
    const struct elements *scopes = volume->now->graph->scopes;
    if (volume_rules(volume)->renumbers &&
        (elements_have_gaps(&scopes[SCOPE_NODES]) || elements_have_gaps(&scopes[SCOPE_EDGES])))
        return error_set(err, EINVAL,
                         "the file's ids differ from the mount's since a removal; mount it again "
                         "to edit a chunk");
    return true;
}

bool volume_commit_chunk(struct volume *volume, const struct change *change, struct span text,
                         struct error *err)
{
    const struct place *place = change->place;
    struct place_data data;
    struct content *current = NULL;
    struct container *edited = NULL;
    bool ok = volume_data(volume, place, &data, err) && place_exists(place, &data, err) &&
              (current = content_new(place, &data, err));
    if (ok && !content_reads_as(current, text)) {
        size_t index = (size_t)(place_chunk(place, data.container) - data.container->chunks);
        if (text.size == 0) {
            ok =
                error_set(err, EINVAL, "emptying a chunk is refused, as it is usually an accident");
            err->incomplete = true;
        }
        ok = ok && ids_would_hold(volume, err) &&
             (edited = source_preview_chunk(volume->source, data.container, index, text, err));
    }
    if (edited) {
        struct change whole = *change;
        whole.graph = edited->graph;
        whole.basis = edited;
        ok = volume_commit(volume, &whole, err);
    }
    release(edited);
    release(current);
    place_data_release(&data);
    return ok;
}
