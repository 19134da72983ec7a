#include "formats/xnet/xnet.h"

#include "formats/xnet/chunks.h"
#include "formats/xnet/comments.h"
#include "formats/xnet/open.h"
#include "formats/xnet/probe.h"
#include "formats/xnet/rules.h"
#include "formats/xnet/save.h"

/* Opening validates every line, so only a file that a save wrote has anything left to read. */
static bool check(const struct container *container, const struct notices *warnings,
                  struct error *err)
{
    const struct container *opened =
        xnet_of(container)->opened ? retain(container) : xnet_open(container->file, NULL, err);
    if (!opened)
        return false;
    xnet_quirks_warn(&xnet_of(opened)->quirks, opened->file->name, warnings);
    release(opened);
    return true;
}

static struct container *save(const struct container *basis, const struct graph *graph,
                              struct output *output, struct error *err)
{
    return xnet_save(&xnet_format, basis, graph, output, err);
}

static struct container *save_legacy(const struct container *basis, const struct graph *graph,
                                     struct output *output, struct error *err)
{
    return xnet_save(&xnet_legacy_format, basis, graph, output, err);
}

static void describe(const struct container *container, struct buffer *out)
{
    const struct xnet *xnet = xnet_of(container);
    buffer_printf(out, "version: %s\ncompression: %s\nencoding: %s\nline-ending: %s\n",
                  xnet->legacy ? "legacy" : "1.0.0", xnet->gzipped ? "gzip" : "none",
                  encoding_name(xnet->encoding), xnet->crlf ? "CRLF" : "LF");
}

#define BOTH_DIALECTS                                                                              \
    .probe = xnet_probe, .open = xnet_open, .check = check, .describe = describe,                  \
    .list_extras = xnet_list_comments, .read_chunk = xnet_read_chunk,                              \
    .replace_chunk = xnet_replace_chunk

const struct format xnet_format = {
    .name = "xnet", .extension = ".xnet", .rules = &xnet_rules, .save = save, BOTH_DIALECTS};

const struct format xnet_legacy_format = {
    .name = "xnet-legacy", .rules = &xnet_legacy_rules, .save = save_legacy, BOTH_DIALECTS};
