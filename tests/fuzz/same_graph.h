/* Whether a save kept a graph, given what each format's page in docs/formats says it does not keep.
 */
#ifndef TESTS_FUZZ_SAME_GRAPH_H
#define TESTS_FUZZ_SAME_GRAPH_H

#include "formats/format.h"

/* `stored` is the source, opened again after `shown` was saved in it. */
void require_same_graph(const struct graph *shown, const struct container *stored);

#endif
