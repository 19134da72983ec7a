/* Pajek's networks (.net) and projects (.paj), which are only read. */
#include "formats/import/decode.h"
#include "formats/import/open.h"
#include "formats/pajek/network.h"

#include <errno.h>
#include <inttypes.h>

#define TEXT_LINES_MAX 20 /* above *Vertices, besides comments */
#define LINE_START_SIZE 80

/* The ASCII at the start of the next line, which is enough to see a heading in any encoding. */
static struct span take_line_start(struct span *head, char start[LINE_START_SIZE])
{
    size_t size = 0;
    size_t at = 0;
    for (; at < head->size && head->data[at] != '\n' && head->data[at] != '\r'; at++) {
        char c = head->data[at];
        bool counts = c != '\0' && (unsigned char)c < 0x80 && (size > 0 || !text_is_space(c));
        if (counts && size < LINE_START_SIZE)
            start[size++] = c;
    }
    *head = span_after(*head, at + (at < head->size));
    return text_trim((struct span){start, size});
}

/* Below other text, *Vertices must have its count: a table could have the word in a cell. */
static bool probe(struct span head)
{
    char start[LINE_START_SIZE];
    for (size_t texts = 0; head.size > 0 && texts <= TEXT_LINES_MAX;) {
        struct span line = take_line_start(&head, start);
        struct span count;
        if (pajek_heading_kind(line, &count) == SECTION_VERTICES)
            return texts == 0 || text_is_digits(text_word(&count));
        texts += line.size > 0 && !pajek_is_comment(line);
    }
    return false;
}

static const char *table_option(struct import_file nodes, const struct import_options *options)
{
    if (nodes.name || options->ends[0])
        return nodes.name ? "--nodes" : "--source";
    if (options->no_header || options->escaped)
        return options->no_header ? "--no-header" : "--escaped";
    return options->decimal_mark == ',' ? "--decimal" : NULL;
}

/* Nothing marks the end of a file, so this is the only sign of many a cut. */
static void tell_of_open_end(const struct pajek_network *network, struct span text)
{
    if (text.size > 0 && !text_is_space(text.data[text.size - 1]))
        notice(network->options->notices,
               "%s:%zu: the last line has no line end; check that the file is whole", network->name,
               text_count(text, '\n') + 1);
}

static struct graph *import(struct import_file file, struct import_file nodes,
                            const struct import_options *options, struct error *err)
{
    if (table_option(nodes, options)) {
        error_set(err, EINVAL, "%s: this is a Pajek file, and %s is for edge lists; leave it out",
                  file.name, table_option(nodes, options));
        return NULL;
    }
    struct pajek_network network = {file.name, .options = options};
    struct buffer decoded = {0};
    struct span text;
    struct graph *graph = NULL;
    if (import_decode(file, options, &decoded, &text, err) &&
        pajek_read_project(&network, text, err)) {
        tell_of_open_end(&network, text);
        graph = pajek_network_finish(&network, err);
    } else if (err->code == EINVAL) {
        error_prefix(err, "%s:%" PRIu64 ": ", file.name, err->line);
    }
    pajek_network_free(&network);
    buffer_free(&decoded);
    return graph;
}

const struct format pajek_format = {.name = "pajek",
                                    .extensions = {".net", ".paj"},
                                    .rules = &import_rules,
                                    .probe = probe,
                                    .import = import,
                                    .describe = import_describe};
