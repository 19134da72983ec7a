#include "tools/cli/open_graph.h"

#include "fs/volume/views.h"
#include "tools/cli/mounted_graph.h"

#include <errno.h>

struct source *open_source(const char *path, const struct notices *notices, struct error *err)
{
    struct source *source = source_open(path, SOURCE_READ, notices, err);
    struct mounted mounted;
    struct error unused;
    if (source || (err->code != EISDIR && err->code != ENOTCONN) ||
        !mounted_at(&mounted, path, &unused) || !mounted_alive(&mounted, err))
        return source;
    mounted_close(&mounted);
    return source_open(mounted.source, SOURCE_READ, notices, err);
}

static bool open_saved(struct opened_graph *opened, struct error *err)
{
    if (!(opened->source = open_source(opened->path, opened->notices, err)))
        return false;
    opened->graph = retain(source_container(opened->source)->graph);
    opened->format = source_container(opened->source)->format;
    opened->standing = STANDING_SAVED;
    return true;
}

bool opened_graph_apply_view(struct opened_graph *opened, struct error *err)
{
    if (!opened->view)
        return true;
    struct view *view = view_at_path(opened->graph, opened->view, err);
    if (!view)
        return error_prefix(err, "%s: --view %s: ", opened->path,
                            QUOTE(opened->view, strlen(opened->view)));
    release(opened->graph);
    opened->graph = retain(view->graph);
    release(view);
    return true;
}

/* A daemon from before CONTROL_PIN has no views, so its source is what its top shows. */
static bool open_mounted(struct opened_graph *opened, struct error *err)
{
    if (mounted_graph_open(opened, false, err))
        return true;
    if (err->code != ENOTTY || !open_saved(opened, err))
        return false;
    notice(opened->notices,
           "%s: its daemon is older than this command, so the saved graph is "
           "read, with its own ids",
           opened->path);
    return true;
}

bool open_graph(struct opened_graph *opened, struct error *err)
{
    return (mounted_holds(opened->path, opened->mounted_source) ? open_mounted(opened, err)
                                                                : open_saved(opened, err)) &&
           opened_graph_apply_view(opened, err);
}

bool open_graph_as_mounted(struct opened_graph *opened, struct error *err)
{
    if (mounted_graph_open(opened, true, err) && opened_graph_apply_view(opened, err))
        return true;
    if (err->code == ENOTTY)
        return error_set(err, ENOTTY, "%s: its daemon is older than this command; mount it again",
                         opened->path);
    return error_prefix(err, "in the graph as it was mounted: ");
}

void opened_graph_close(struct opened_graph *opened)
{
    release(opened->graph);
    source_close(opened->source);
    buffer_free(&opened->own_lines);
}

void opened_graph_describe(const struct opened_graph *opened, struct buffer *out)
{
    format_describe_graph(opened->format, opened->graph, out);
    if (opened->source)
        container_describe_own(source_container(opened->source), out);
    else
        buffer_add(out, opened->own_lines.data, opened->own_lines.size);
}

void opened_graph_find_source(struct opened_graph *opened)
{
    struct error why;
    if (opened->source)
        return;
    if (opened->standing == STANDING_REPLACED)
        error_set(&why, ESTALE, "another program has changed %s", opened->mounted_source);
    else
        opened->source = source_open(opened->mounted_source, SOURCE_READ, opened->notices, &why);
    if (!opened->source)
        notice(opened->notices,
               "%s: only the graph is read, and nothing else that its source held: %s",
               opened->path, why.message);
}
