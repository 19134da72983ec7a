#include "formats/csv/preamble.h"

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
static void read_konect(struct lines *lines, struct statements *states)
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
    states->direction = text_is(kind, "asym") ? IMPORT_DIRECTED : IMPORT_UNDIRECTED;
    if (text_is(kind, "bip")) {
        states->sides[0] = span_of("left");
        states->sides[1] = span_of("right");
    }
    *lines = after;
    states->counts_edges = next_comment(&after, &text) &&
                           preamble_parse_count(text_word(&text), &states->edge_count) &&
                           text_is_digits(text_word(&text));
    if (states->counts_edges)
        *lines = after;
}

/* "# Directed graph (each unordered pair ...", and "# Nodes: 3 Edges: 2". */
static void read_snap_comment(struct span text, struct statements *states)
{
    struct span first = text_word(&text);
    struct span second = text_word(&text);
    bool of_graph = second.size == 0 || span_starts_with(second, "graph") ||
                    span_starts_with(second, "Graph") || span_starts_with(second, "network");
    if (of_graph && !states->direction &&
        (text_is(first, "directed") || text_is(first, "undirected")))
        states->direction = text_is(first, "directed") ? IMPORT_DIRECTED : IMPORT_UNDIRECTED;
    if (text_is(first, "nodes:") && text_is(text_word(&text), "edges:"))
        states->counts_edges = preamble_parse_count(text_word(&text), &states->edge_count);
}

void preamble_read(struct lines *lines, struct statements *states)
{
    read_konect(lines, states);
    struct span text;
    for (struct lines rest = *lines; next_comment(&rest, &text);)
        read_snap_comment(text, states);
}
