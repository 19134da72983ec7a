#include "formats/xnet/open.h"

#include "formats/xnet/chunks.h"
#include "formats/xnet/gzip.h"
#include "formats/xnet/legacy_name.h"
#include "formats/xnet/line.h"
#include "formats/xnet/loader.h"
#include "formats/xnet/validate.h"
#include "formats/xnet/xnet.h"

#include <errno.h>
#include <stdlib.h>

#define HEAD_SIZE ((size_t)64 << 10)

/* Keeps the ASCII of `text`, which is enough to see directives through any encoding. */
static struct span keep_ascii(struct span text, char *out)
{
    size_t size = 0;
    for (size_t i = 0; i < text.size && i < HEAD_SIZE; i++) {
        if (text.data[i] != '\0' && (unsigned char)text.data[i] < 0x80)
            out[size++] = text.data[i];
    }
    return (struct span){out, size};
}

bool xnet_probe(struct span head)
{
    char text[HEAD_SIZE] = "";
    if (xnet_is_gzip(head))
        head = (struct span){text, xnet_gunzip_head(head, text, sizeof text)};
    bool cut = head.size >= HEAD_SIZE;
    struct span rest = keep_ascii(head, text);
    bool only_comments = true;
    bool marked = false; /* after a # or a conflict marker, `open` can best say what is wrong */
    while (rest.size > 0) {
        struct span line = trimmed(take_filled_line(&rest));
        if (begins_in_any_case(line, "#XNET") || begins_in_any_case(line, "#vertices") ||
            begins_in_any_case(line, "#edges"))
            return true;
        marked |= span_starts_with(line, "#") || is_conflict_marker(line);
        only_comments &= span_starts_with(line, "##") || rest.size == 0;
        if (!marked)
            return false;
    }
    return marked && only_comments && cut;
}

static bool read_head(const struct file *file, struct buffer *head, struct error *err)
{
    return xnet_read_range(file, 0, file->size < HEAD_SIZE ? file->size : HEAD_SIZE, head, err);
}

static bool convert_to_utf8(struct xnet *xnet, enum encoding encoding, struct error *err)
{
    struct buffer bytes = {0};
    struct buffer storage = {0};
    struct span utf8;
    struct file *text = NULL;
    if (xnet_read_range(xnet->text, 0, xnet->text->size, &bytes, err)) {
        if (encoding_decode(buffer_span(&bytes), encoding, &storage, &utf8, err)) {
            text = file_from_bytes(utf8, xnet->text->name, err);
        } else {
            err->code = err->code == EINVAL ? EIO : err->code;
            xnet_blame(xnet, err->line > 0 ? err->line : 1, err);
        }
    }
    buffer_free(&bytes);
    buffer_free(&storage);
    if (!text)
        return false;
    release(xnet->text);
    xnet->text = text;
    xnet->encoding = encoding;
    xnet_quirks_note(&xnet->quirks, QUIRK_BIT(QUIRK_ENCODING), 1);
    return true;
}

/* Undoes gzip, and the encodings that the start of a file gives away. */
static bool decode(struct xnet *xnet, struct buffer *head, struct error *err)
{
    const struct file *file = xnet->container.file;
    if (!read_head(file, head, err))
        return false;
    xnet->gzipped = xnet_is_gzip(buffer_span(head));
    xnet->text = xnet->gzipped ? xnet_gunzip(file, err) : retain(file);
    if (!xnet->text || (xnet->gzipped && !read_head(xnet->text, head, err)))
        return false;
    if (xnet->gzipped)
        xnet_quirks_note(&xnet->quirks, QUIRK_BIT(QUIRK_GZIP), 1);
    enum encoding encoding = encoding_detect(buffer_span(head));
    return encoding == ENCODING_UTF8 || encoding == ENCODING_WINDOWS_1252 ||
           convert_to_utf8(xnet, encoding, err);
}

/*
 * Only the whole of a file can show that it is Windows-1252. One that is not that either keeps its
 * bytes, as it did while it had some UTF-8 as well: an edit may have removed the last of that.
 */
static bool scan_as_utf8(struct xnet *xnet, struct scan *scan, struct error *err)
{
    if (!xnet_scan(xnet->text, scan, err))
        return false;
    if (!scan->windows_1252)
        return true;
    if (!convert_to_utf8(xnet, ENCODING_WINDOWS_1252, err))
        return err->code == EIO;
    free(scan->runs);
    return xnet_scan(xnet->text, scan, err);
}

static bool set_elements(struct elements *elements, uint64_t count, struct error *err)
{
    static const char yes = 1;
    struct column *present = column_filled(PRESENT_TYPE, count, (struct cell){&yes, 1, false}, err);
    if (!present)
        return false;
    elements->slots = count;
    elements->count = count;
    graph_set_column(&elements->present, present);
    release(present);
    return true;
}

static bool set_endpoints(struct xnet *xnet, uint64_t vertices, struct error *err)
{
    const struct section *edges = xnet_find_section(xnet, SECTION_EDGES);
    if (!edges)
        return true;
    struct column *endpoints = xnet_lazy_column(xnet, edges, ENDPOINTS_TYPE, vertices, err);
    if (!endpoints)
        return false;
    graph_set_column(&xnet->container.graph->endpoints, endpoints);
    release(endpoints);
    return true;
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
    bool ok = graph && set_elements(&graph->scopes[SCOPE_NODES], outline->vertices, err) &&
              set_elements(&graph->scopes[SCOPE_EDGES], outline->edges, err) &&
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

struct container *xnet_open(struct file *file, const struct notices *notices, struct error *err)
{
    struct xnet *xnet = xnet_new(err);
    if (!xnet)
        return NULL;
    xnet->container.file = retain(file);
    struct buffer head = {0};
    struct scan scan = {0};
    struct outline outline = {0};
    bool ok = decode(xnet, &head, err) && scan_as_utf8(xnet, &scan, err) &&
              xnet_outline(xnet, &scan, &outline, err) &&
              xnet_validate(xnet, &scan, outline.vertices, err) && find_ending(xnet, err) &&
              build_graph(xnet, &outline, err) && xnet_list_chunks(xnet, err);
    buffer_free(&head);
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
    return &xnet->container;
}
