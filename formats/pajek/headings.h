/* The headings of sections of edges, and the relations that they name. */
#ifndef FORMATS_PAJEK_HEADINGS_H
#define FORMATS_PAJEK_HEADINGS_H

#include "formats/pajek/network.h"

/* What a heading such as *Arcs :1 "likes" or *Edges 18 says. */
struct edges_heading {
    struct span relation; /* its number; empty if there is none */
    struct span name;
    bool counts;
    uint64_t count;
};

MUST_CHECK bool pajek_read_heading(const struct pajek_section *section,
                                   struct edges_heading *heading, struct error *err);
/* Comes before the next two, as any heading may name a number that others use. */
MUST_CHECK bool pajek_name_relations(struct pajek_network *network, struct pajek_sections sections,
                                     struct error *err);
/* These give a code in network->relations. A relation without a name goes by its number. */
MUST_CHECK bool pajek_relation_numbered(struct pajek_network *network, struct span digits,
                                        int32_t *code, struct error *err);
MUST_CHECK bool pajek_relation_of_heading(struct pajek_network *network,
                                          const struct edges_heading *heading, int32_t *code,
                                          struct error *err);

#endif
