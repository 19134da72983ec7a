/* What KONECT and SNAP say of a graph in the comments above its edges. */
#include "formats/csv/read.h"

#include "model/base/number.h"

bool preamble_parse_count(struct span word, uint64_t *count)
{
    return text_is_digits(word) &&
           number_parse_u64(word.data, word.data + word.size, count) == word.data + word.size;
}

/* The text after the mark of the next line, if that is a comment. */
static bool next_comment(struct lines *lines, struct span *text)
{
    if (!lines_next_filled(lines, text) || !line_has_comment_mark(*text))
        return false;
    *text = span_after(*text, 1);
    return true;
}

/* "% asym posweighted", and perhaps "% EDGES NODES NODES". */
static void read_konect(struct lines *lines, struct csv_claims *claims)
{
    struct lines after = *lines;
    struct span text;
    if (!next_comment(&after, &text) || text.data[-1] != '%')
        return;
    struct span kind = text_word(&text);
    text_word(&text);
    if (!text_blank(text) ||
        !(text_is(kind, "sym") || text_is(kind, "asym") || text_is(kind, "bip")))
        return;
    claims->direction = text_is(kind, "asym") ? IMPORT_DIRECTED : IMPORT_UNDIRECTED;
    if (text_is(kind, "bip")) {
        claims->sides[0] = span_of("left");
        claims->sides[1] = span_of("right");
    }
    *lines = after;
    claims->counts_edges = next_comment(&after, &text) &&
                           preamble_parse_count(text_word(&text), &claims->edge_count) &&
                           text_is_digits(text_word(&text));
    if (claims->counts_edges)
        *lines = after;
}

/* "# Directed graph (each unordered pair ...", and "# Nodes: 3 Edges: 2". */
static void read_snap_comment(struct span text, struct csv_claims *claims)
{
    struct span first = text_word(&text);
    struct span second = text_word(&text);
    bool of_graph = second.size == 0 || span_starts_with(second, "graph") ||
                    span_starts_with(second, "Graph") || span_starts_with(second, "network");
    if (of_graph && !claims->direction &&
        (text_is(first, "directed") || text_is(first, "undirected")))
        claims->direction = text_is(first, "directed") ? IMPORT_DIRECTED : IMPORT_UNDIRECTED;
    if (text_is(first, "nodes:") && text_is(text_word(&text), "edges:"))
        claims->counts_edges = preamble_parse_count(text_word(&text), &claims->edge_count);
}

void preamble_read(struct lines *lines, struct csv_claims *claims)
{
    read_konect(lines, claims);
    struct span text;
    for (struct lines rest = *lines; next_comment(&rest, &text);)
        read_snap_comment(text, claims);
}
