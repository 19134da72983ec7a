#include "tools/cli/open_graph.h"

#include "model/graph/spread.h"
#include "tools/cli/mounted.h"

#include <errno.h>

/* How often to start again because the mount saved while its source was being opened. */
#define OPEN_TRIES 50

static bool ask_slots(const struct mounted *mounted, enum scope scope, size_t block,
                      struct control_slots *slots, struct error *err)
{
    *slots = (struct control_slots){.scope = scope, .block = (uint32_t)block};
    return ioctl(mounted->root, CONTROL_SLOTS, slots) == 0 ||
           error_errno(err, "%s: its daemon does not give its ids", mounted->point);
}

/* ESTALE unless the mount still has the save that `version` names. */
static bool read_present(const struct mounted *mounted, enum scope scope, uint64_t version,
                         struct buffer *present, struct error *err)
{
    struct control_slots slots = {.rows = BLOCK_ROWS};
    for (size_t block = 0; slots.rows == BLOCK_ROWS; block++) {
        if (!ask_slots(mounted, scope, block, &slots, err))
            return false;
        if (slots.version != version || slots.rows > BLOCK_ROWS)
            return error_set(err, ESTALE,
                             "%s: it keeps changing; try again when its edits are done",
                             mounted->point);
        buffer_add(present, slots.present, slots.rows);
    }
    return buffer_ok(present, err);
}

static struct graph *with_mount_ids(const struct mounted *mounted, uint64_t version,
                                    const struct container *container, struct error *err)
{
    const struct rules *rules = container->format->rules;
    struct graph *graph = retain(container->graph);
    if (!rules->renumbers)
        return graph;
    struct buffer present[SCOPE_GRAPH] = {{0}};
    enum scope first = rules_renumber_nodes(rules) ? SCOPE_NODES : SCOPE_EDGES;
    bool ok = true;
    for (enum scope scope = first; ok && scope < SCOPE_GRAPH; scope++)
        ok = read_present(mounted, scope, version, &present[scope], err);
    for (enum scope scope = first; scope < SCOPE_GRAPH; scope++) {
        ok = ok && graph_spread(&graph, scope, buffer_span(&present[scope]), rules, err);
        buffer_free(&present[scope]);
    }
    if (ok)
        return graph;
    release(graph);
    return NULL;
}

static struct source *open_file(const char *path, struct graph **graph,
                                const struct notices *notices, struct error *err)
{
    struct source *source = source_open(path, SOURCE_READ, notices, err);
    if (source && graph)
        *graph = retain(source_container(source)->graph);
    return source;
}

static struct source *open_mount(const struct mounted *mounted, struct graph **graph,
                                 const struct notices *notices, struct error *err)
{
    for (int tries = 1;; tries++) {
        struct control_slots before;
        if (!ask_slots(mounted, SCOPE_NODES, 0, &before, err)) {
            notice(notices, "%s; those of the saved file are used", err->message);
            return open_file(mounted->source, graph, notices, err);
        }
        struct source *source = open_file(mounted->source, NULL, notices, err);
        if (!source)
            return NULL;
        if ((*graph = with_mount_ids(mounted, before.version, source_container(source), err))) {
            if (before.unsaved)
                notice(notices, "%s: the edits of `heliosfs run` are left out until it ends",
                       mounted->point);
            return source;
        }
        source_close(source);
        if (err->code != ESTALE || tries == OPEN_TRIES)
            return NULL;
    }
}

struct source *open_graph(const char *path, struct graph **graph, const struct notices *notices,
                          struct error *err)
{
    struct source *source = open_file(path, graph, notices, err);
    struct mounted mounted;
    struct error unused;
    if (source || err->code != EISDIR || !mounted_at(&mounted, path, &unused))
        return source;
    source = graph && mounted.root >= 0 ? open_mount(&mounted, graph, notices, err)
                                        : open_file(mounted.source, graph, notices, err);
    mounted_close(&mounted);
    return source;
}
