#include "formats/xnet/xnet.h"

#include "formats/helios/conversion.h"
#include "formats/helios/follow.h"
#include "formats/xnet/internal.h"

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
    return xnet_save(&xnet_format, basis, NULL, graph, output, err);
}

static struct container *save_legacy(const struct container *basis, const struct graph *graph,
                                     struct output *output, struct error *err)
{
    return xnet_save(&xnet_legacy_format, basis, NULL, graph, output, err);
}

static bool write_legacy(const struct container *from, const struct graph *graph,
                         struct output *output, struct error *err)
{
    return container_discard(xnet_save(&xnet_legacy_format, NULL, from, graph, output, err));
}

static void tell_left_behind(const struct container *container, const struct graph *graph,
                             const struct format *to, const struct notices *notices)
{
    const struct xnet *xnet = xnet_of(container);
    bool comments = xnet->has_comments;
    if (comments || xnet->surplus > 0)
        notice(notices, "%s: its %s%s%s are left behind", container->file->name,
               comments ? "comments" : "", comments && xnet->surplus > 0 ? " and " : "",
               xnet->surplus > 0 ? "surplus lines" : "");
    helios_tell_left_behind(container, graph, to, notices);
}

static void tell_created(const struct graph *source, const struct graph *converted,
                         const struct notices *notices)
{
    struct error ignored;
    /* Warn now if the saved view cannot be renumbered, since a save has no way to tell the user. */
    release(helios_close_gaps(converted, notices, &ignored));
    helios_tell_created(source, converted, notices);
    notice(notices, "xnetwork, FURY and older Helios viewers cannot read XNET 1.0.0; for them, "
                    "give --format xnet-legacy");
}

static void describe(const struct container *container, struct buffer *out)
{
    const struct xnet *xnet = xnet_of(container);
    buffer_printf(out, "version: %s\ncompression: %s\nencoding: %s\nline-ending: %s\n",
                  xnet->legacy ? "legacy" : "1.0.0", container_compression(container),
                  encoding_name(xnet->encoding), xnet->crlf ? "CRLF" : "LF");
}

#define BOTH_DIALECTS                                                                              \
    .may_be_packed = true, .probe = xnet_probe, .open = xnet_open, .check = check,                 \
    .describe = describe, .list_extras = xnet_list_comments, .tell_left_behind = tell_left_behind, \
    .read_chunk = xnet_read_chunk, .replace_chunk = xnet_replace_chunk

const struct format xnet_format = {.name = "xnet",
                                   .extensions = {".xnet"},
                                   .rules = &xnet_rules,
                                   .save = save,
                                   .tell_created = tell_created,
                                   BOTH_DIALECTS};

const struct format xnet_legacy_format = {.name = "xnet-legacy",
                                          .rules = &xnet_legacy_rules,
                                          .save = save_legacy,
                                          .write = write_legacy,
                                          .tell_created = helios_tell_created,
                                          BOTH_DIALECTS};
