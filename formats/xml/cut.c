/* Finds where markup ends, so that expat can parse the records of one file on all cores. */
#include "formats/text/common/transcode.h"
#include "formats/xml/xml.h"
#include "model/base/lines.h"

enum markup {
    MARKUP_START,
    MARKUP_END,
    MARKUP_EMPTY,
    MARKUP_OTHER,
};

static const char *past(const char *at, const char *end, const char *mark)
{
    const char *found = memmem(at, (size_t)(end - at), mark, strlen(mark));
    return found ? found + strlen(mark) : NULL;
}

/* A document type ends, for this purpose, where its own declarations begin. */
static const char *past_tag(const char *at, const char *end, char other_end)
{
    for (; at < end; at++) {
        if (*at == '>' || *at == other_end)
            return at + 1;
        if (*at == '"' || *at == '\'') {
            char quote = *at++;
            while (at < end && *at != quote && (*at != '<' || other_end == '['))
                at++;
            if (at == end || *at == '<') /* a lost quote must not swallow the file */
                return at < end ? at : NULL;
        }
    }
    return NULL;
}

/* `at` is at a <. Returns what follows the markup, or NULL if the text ends first. */
static const char *past_markup(const char *at, const char *end, enum markup *kind)
{
    struct span rest = {at, (size_t)(end - at)};
    *kind = MARKUP_OTHER;
    if (rest.size < 2)
        return NULL;
    if (at[1] == '?')
        return past(at + 2, end, "?>");
    if (at[1] == '!' && span_starts_with(rest, "<!--"))
        return past(at + 4, end, "-->");
    if (at[1] == '!')
        return rest.size > 2 && at[2] == '[' ? past(at, end, "]]>") : past_tag(at, end, '[');
    const char *after = past_tag(at + 1, end, '>');
    if (after)
        *kind = at[1] == '/' ? MARKUP_END : after[-2] == '/' ? MARKUP_EMPTY : MARKUP_START;
    return after;
}

static const char *past_content(const char *at, const char *end)
{
    for (size_t depth = 1; at && depth > 0;) {
        enum markup kind = MARKUP_OTHER;
        at = memchr(at, '<', (size_t)(end - at));
        at = at ? past_markup(at, end, &kind) : NULL;
        depth = depth + (kind == MARKUP_START) - (kind == MARKUP_END);
    }
    return at;
}

static struct span tag_name(const char *tag, const char *end)
{
    struct span name = {tag + 1, 0};
    while (name.data + name.size < end && (unsigned char)name.data[name.size] > ' ' &&
           name.data[name.size] != '/' && name.data[name.size] != '>')
        name.size++;
    return name;
}

bool xml_probe(struct span head, const char *root)
{
    struct buffer storage = {0};
    head = text_trim(transcode_head(head, &storage));
    const char *at = span_starts_with(head, "<") ? head.data : NULL;
    bool found = false;
    while (at) {
        const char *end = head.data + head.size;
        if (end - at > 1 && at[1] != '?' && at[1] != '!') {
            found = span_equal(xml_local_name(tag_name(at, end)), span_of(root));
            break;
        }
        at = past_markup(at, end, &(enum markup){0});
        at = at ? memchr(at, '<', (size_t)(end - at)) : NULL;
    }
    buffer_free(&storage);
    return found;
}

struct span xml_stated_encoding(struct span head)
{
    if (!span_starts_with(head, "<?xml"))
        return span_of("");
    struct span declaration = text_cut(&head, '>');
    const char *end = declaration.data + declaration.size;
    const char *at = past(declaration.data, end, "encoding");
    while (at && at < end && *at != '"' && *at != '\'')
        at++;
    return at && at < end ? text_cut(&(struct span){at + 1, (size_t)(end - at - 1)}, *at)
                          : span_of("");
}

static bool is_named(const struct cutter *cutter, struct span name, const char *local)
{
    return span_starts_with(name, cutter->prefix) &&
           span_equal(span_after(name, strlen(cutter->prefix)), span_of(local));
}

static bool leads_to_records(struct cutter *cutter, struct span name, bool in_lists,
                             const char **fault)
{
    if (cutter->depth == 0) {
        size_t size = name.size - xml_local_name(name).size;
        if (size >= sizeof cutter->prefix)
            *fault = "the prefix of this name is too long; use one of up to 30 bytes";
        else
            memcpy(cutter->prefix, name.data, size);
        return true;
    }
    if (cutter->depth == 1)
        return is_named(cutter, name, "graph") && cutter->seen++ == 0;
    return in_lists && cutter->depth == 2 &&
           (is_named(cutter, name, "nodes") || is_named(cutter, name, "edges"));
}

struct step xml_cut(struct cutter *cutter, struct span rest, bool in_lists)
{
    struct step step = {SCOPE_GRAPH, .lead = text_spaces(rest)};
    const char *end = rest.data + rest.size;
    const char *tag = rest.data + step.lead;
    enum markup kind = MARKUP_OTHER;
    const char *after = tag == end    ? NULL
                        : *tag == '<' ? past_markup(tag, end, &kind)
                                      : memchr(tag, '<', (size_t)(end - tag));
    if (!after)
        return step;
    bool on_the_way = cutter->matched == cutter->depth;
    struct span name =
        kind == MARKUP_START || kind == MARKUP_EMPTY ? tag_name(tag, end) : span_of("");
    if (on_the_way && cutter->depth == 2U + in_lists)
        step.scope = is_named(cutter, name, "edge")   ? SCOPE_EDGES
                     : is_named(cutter, name, "node") ? SCOPE_NODES
                                                      : SCOPE_GRAPH;
    if (step.scope != SCOPE_GRAPH) {
        after = kind == MARKUP_START ? past_content(after, end) : after;
    } else if (kind == MARKUP_END && cutter->depth > 0) {
        cutter->matched -= on_the_way;
        cutter->depth--;
    } else if (name.size > 0) {
        bool leads = on_the_way && leads_to_records(cutter, name, in_lists, &step.fault);
        cutter->matched += leads && kind == MARKUP_START;
        cutter->depth += kind == MARKUP_START;
    }
    step.size = after ? (size_t)(after - rest.data) : 0;
    return step;
}
