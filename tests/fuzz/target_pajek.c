/* A Pajek file. It is opened as a source, and imported for a format that has no missing numbers. */
#include "formats/registry.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/targets.h"
#include "tests/fuzz/trial.h"

void fuzz_pajek(struct span input)
{
    const struct format *format = format_for_new("xnet", "", format_can_write, &failure);
    REQUIRE(format);
    struct import_options options = {.target = format->rules, .notices = &checked_notices};
    struct graph *graph = format_import((struct import_file){"g.net", input},
                                        (struct import_file){0}, &options, &failure);
    struct conversion conversion = {.rules = format->rules, .notices = &checked_notices};
    struct graph *converted =
        graph && is_small(graph) ? convert_graph(graph, &conversion, &failure) : retain(graph);
    if (!converted)
        require_refusal();
    release(converted);
    release(graph);
    buffer_free(&conversion.losses);
    work_write(SUBJECT, input);
    try_subject(input);
}
