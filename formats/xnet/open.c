/* Opens a file of either dialect. */
#include "formats/xnet/common/legacy_name.h"
#include "formats/xnet/common/line.h"
#include "formats/xnet/internal.h"
#include "formats/xnet/read/reader.h"
#include "formats/xnet/xnet.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

static bool set_endpoints(struct xnet *xnet, uint64_t vertices, struct error *err)
{
    const struct section *edges = xnet_find_section(xnet, SECTION_EDGES);
    if (!edges)
        return true;
    struct column *endpoints = xnet_lazy_column(xnet, edges, ENDPOINTS_TYPE, vertices, err);
    return graph_take_column(&xnet->container.graph->endpoints, endpoints);
}

static bool add_attribute(struct xnet *xnet, struct section *section, struct error *err)
{
    struct graph *graph = xnet->container.graph;
    if (graph_attribute(graph, section->scope, section->name)) {
        error_set(err, EIO, "a duplicate of the attribute %s; rename one",
                  QUOTE(section->name, strlen(section->name)));
        return xnet_blame(xnet, section->line, err);
    }
    section->column =
        xnet_lazy_column(xnet, section, section->type, graph->scopes[SCOPE_NODES].slots, err);
    bool ok = section->column &&
              graph_set_attribute(graph, section->scope, section->name, section->column, err);
    release(section->column);
    return ok;
}

static int by_name_and_line(const void *a, const void *b)
{
    const struct section *left = *(const struct section *const *)a;
    const struct section *right = *(const struct section *const *)b;
    int order = strcmp(left->name, right->name);
    return order != 0 ? order : (left->line > right->line) - (left->line < right->line);
}

static bool add_attributes(struct xnet *xnet, struct error *err)
{
    struct section **sorted = calloc(xnet->section_count, sizeof(struct section *));
    if (!sorted)
        return error_memory(err);
    size_t count = 0;
    for (size_t i = 0; i < xnet->section_count; i++) {
        if (xnet->sections[i].kind == SECTION_ATTRIBUTE)
            sorted[count++] = &xnet->sections[i];
    }
    qsort(sorted, count, sizeof(struct section *), by_name_and_line);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = add_attribute(xnet, sorted[i], err);
    free(sorted);
    return ok;
}

static bool has_implied_attribute(const struct xnet *xnet, const struct section *section)
{
    if (section->kind == SECTION_EDGES)
        return xnet->says_weighted || xnet->quirks.lines[QUIRK_UNDECLARED_WEIGHT] > 0;
    return section->kind == SECTION_VERTICES && section->slots > 0;
}

static bool add_implied_attribute(struct xnet *xnet, struct section *section, struct error *err)
{
    struct implied_name name = xnet_implied_name(xnet->container.graph, section->scope, NULL);
    if (strcmp(name.text, "Label") != 0 && strcmp(name.text, "weight") != 0 && section->slots > 0)
        xnet_quirks_note(&xnet->quirks, QUIRK_BIT(QUIRK_NAME_TAKEN), section->line);
    section->name = strdup(name.text);
    return section->name ? add_attribute(xnet, section, err) : error_memory(err);
}

static bool build_graph(struct xnet *xnet, const struct outline *outline, struct error *err)
{
    struct graph *graph = graph_new(outline->directed, err);
    xnet->container.graph = graph;
    bool ok = graph && elements_fill(&graph->scopes[SCOPE_NODES], outline->vertices, err) &&
              elements_fill(&graph->scopes[SCOPE_EDGES], outline->edges, err) &&
              set_endpoints(xnet, outline->vertices, err) && add_attributes(xnet, err);
    for (size_t i = 0; ok && i < xnet->section_count; i++) {
        if (has_implied_attribute(xnet, &xnet->sections[i]))
            ok = add_implied_attribute(xnet, &xnet->sections[i], err);
    }
    return ok;
}

static bool find_ending(struct xnet *xnet, struct error *err)
{
    char last = '\n';
    bool ok = file_read(xnet->text, xnet->text->size - 1, &last, 1, err);
    xnet->unterminated = last != '\n';
    return ok;
}

static void warn_of_surplus(const struct xnet *xnet, const struct notices *notices)
{
    for (size_t i = 0; i < xnet->section_count; i++) {
        const struct section *section = &xnet->sections[i];
        if (section->surplus > 0)
            notice(notices,
                   "%s:%" PRIu64 ": this block has %" PRIu64 " more line%s than there are "
                   "vertices, kept but not shown; check that its values are on the right nodes",
                   xnet->container.file->name, section->line, section->surplus,
                   section->surplus > 1 ? "s" : "");
    }
}

struct container *xnet_open(struct file *file, const struct notices *notices, struct error *err)
{
    struct xnet *xnet = xnet_new(err);
    if (!xnet)
        return NULL;
    xnet->container.file = retain(file);
    struct scan scan = {0};
    struct outline outline = {0};
    bool ok = xnet_decode_and_scan(xnet, &scan, err) && xnet_outline(xnet, &scan, &outline, err) &&
              xnet_validate(xnet, &scan, outline.vertices, err) && find_ending(xnet, err) &&
              build_graph(xnet, &outline, err) && xnet_list_chunks(xnet, err);
    free(scan.runs);
    if (!ok) {
        release(xnet);
        return NULL;
    }
    xnet->opened = true;
    xnet->container.format = xnet->legacy ? &xnet_legacy_format : &xnet_format;
    if (xnet->encoding != ENCODING_UTF8)
        notice(notices, "%s: read as %s; a save writes plain UTF-8", file->name,
               encoding_name(xnet->encoding));
    warn_of_surplus(xnet, notices);
    return &xnet->container;
}
