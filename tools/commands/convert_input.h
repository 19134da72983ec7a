/* What `convert` reads: a graph, or else an edge list. */
#ifndef TOOLS_COMMANDS_CONVERT_INPUT_H
#define TOOLS_COMMANDS_CONVERT_INPUT_H

#include "formats/source/source.h"
#include "tools/cli/command.h"

/* Starts as {0}. */
struct convert_input {
    struct source *source; /* NULL for an edge list */
    struct graph *graph;
};

/* Refuses a value of --decimal or --encoding that means nothing. */
MUST_CHECK bool convert_input_check(const struct arguments *arguments, struct error *err);
/* `target` are the rules of the format that it is for. Close it whatever this returns. */
MUST_CHECK bool convert_input_open(struct convert_input *input, const struct arguments *arguments,
                                   const struct rules *target, struct error *err);
void convert_input_close(struct convert_input *input);

#endif
