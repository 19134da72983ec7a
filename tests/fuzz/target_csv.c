/*
 * CSV import, from a pack: the first member is the edge list, and a second the table of nodes. The
 * heading is the format to convert to, then the options of `heliosfs convert` without dashes;
 * "named" stands for --source, --target and --id. A first member called sif is a .sif file.
 * Some edge lists are also opened as a source.
 */
#include "formats/registry.h"
#include "formats/text/text_format.h"
#include "model/base/hash.h"
#include "model/convert/convert.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/pack.h"
#include "tests/fuzz/targets.h"
#include "tests/fuzz/trial.h"

#include <errno.h>

#define SAVED_ONE_IN 8
#define OPENED_ONE_IN 4

static struct import_options options_of(struct span words, const struct rules *rules)
{
    struct import_options options = {.target = rules, .notices = &checked_notices};
    while (words.size > 0) {
        struct span word = take_until(&words, ' ');
        if (span_equal(word, span_of("directed")) || span_equal(word, span_of("undirected")))
            options.direction = word.data[0] == 'd' ? IMPORT_DIRECTED : IMPORT_UNDIRECTED;
        options.escaped |= span_equal(word, span_of("escaped"));
        options.lossy |= span_equal(word, span_of("lossy"));
        if (span_equal(word, span_of("named"))) {
            options.ends[0] = "payer";
            options.ends[1] = "payee";
            options.id = "account";
        }
        options.no_header |= span_equal(word, span_of("no-header"));
        if (span_equal(word, span_of("decimal=.")) || span_equal(word, span_of("decimal=,")))
            options.decimal_mark = word.data[word.size - 1];
        if (span_equal(word, span_of("encoding=gbk")))
            options.encoding = "gbk";
    }
    return options;
}

static struct graph *import(struct span members, const struct import_options *options)
{
    struct import_file files[2] = {{"edges.csv", span_of("")}, {0}};
    struct pack_member member;
    if (pack_next(&members, &member))
        files[0] = (struct import_file){strcmp(member.name, "sif") == 0 ? "edges.sif" : "edges.csv",
                                        member.content};
    if (pack_next(&members, &member))
        files[1] = (struct import_file){"nodes.csv", member.content};
    struct graph *graph = format_import(files[0], files[1], options, &failure);
    if (!graph && failure.code != EINVAL)
        finding("errno %d for a refusal: %s", failure.code, failure.message);
    return graph;
}

static void write_out(const struct graph *graph, const struct format *format)
{
    work_folder();
    if (!source_create(SUBJECT, format, graph, &failure))
        require_refusal();
    else if (format->save == text_save || format->has_parts) /* these change reserved names */
        require_subject_counts(graph, format);
    else if (format_can_open(format))
        require_subject_holds(graph, format);
}

void fuzz_csv(struct span input)
{
    struct span members = input;
    struct span words = pack_heading(&members);
    struct short_name name = short_name_of(take_until(&words, ' '));
    const struct format *format = format_for_new(name.text, "", format_can_write, &failure);
    if (!format)
        return;
    struct conversion conversion = {.rules = format->rules};
    struct import_options options = options_of(words, conversion.rules);
    struct graph *graph = import(members, &options);
    struct graph *converted = graph ? convert_graph(graph, &conversion, &failure) : NULL;
    if (!converted)
        require_refusal();
    else if (hash_span(input, 0) % SAVED_ONE_IN == 0 && is_small(converted))
        write_out(converted, format);
    release(converted);
    release(graph);
    buffer_free(&conversion.losses);
    forget_subject();
    struct pack_member edges;
    if (hash_span(input, 1) % OPENED_ONE_IN == 0 && pack_next(&members, &edges)) {
        work_write(SUBJECT, edges.content);
        try_subject(input);
    }
}
