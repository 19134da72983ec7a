/* The picture of a graph. */
#include "formats/export/export.h"
#include "model/picture/picture.h"

static const struct rules rules = {EXPORT_RULES, .allow_attribute = export_allow_attribute,
                                   .allow_text = export_allow_utf8};

static bool write_svg(const struct container *from, const struct graph *graph,
                      struct output *output, struct error *err)
{
    (void)from;
    struct buffer text = {0};
    bool ok = picture_print(&text, graph, err);
    if (ok)
        output_write(output, text.data, text.size);
    buffer_free(&text);
    return ok && output_ok(output, err);
}

const struct format svg_format = {
    .name = "svg",
    .extensions = {".svg"},
    .rules = &rules,
    .only_shows = true,
    .write = write_svg,
};
