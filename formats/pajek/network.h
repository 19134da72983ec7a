/* A network while its sections are read. Each step's refusal is EINVAL, and sets err->line. */
#ifndef FORMATS_PAJEK_NETWORK_H
#define FORMATS_PAJEK_NETWORK_H

#include "formats/pajek/fields.h"
#include "formats/pajek/sections.h"

/* Something doubtful that many lines may have, and that gets one notice. */
struct pajek_doubt {
    uint64_t count;
    uint64_t line; /* of the first */
    struct span text;
};

enum doubt_kind {
    DOUBT_LONE_WORD,
    DOUBT_REPEATED,
    DOUBT_SHAPE,
    DOUBT_SAME_MODE,
    DOUBT_COUNT,
};

/* The caller sets the first two, and the rest starts as 0. */
struct pajek_network {
    const char *name; /* of the file */
    const struct import_options *options;
    uint64_t line; /* the one being read */

    uint64_t vertex_count;
    uint64_t first_mode; /* how many vertices that has; 0 if there is only one mode */
    uint64_t vertex_lines;
    struct pajek_fields fields[SCOPE_COUNT];

    struct buffer ends;                  /* a struct endpoints for each edge */
    struct buffer points;                /* a bool for each */
    struct buffer relation_codes;        /* a code in `relations` for each */
    struct dictionary *relations;        /* NULL while no edge has one */
    struct dictionary *relation_numbers; /* for a number in the file, the bytes of its code */
    bool has_sections[2];                /* of edges, and of arcs, even if they are empty */

    struct pajek_doubt doubts[DOUBT_COUNT];
};

static inline uint64_t pajek_edge_count(const struct pajek_network *network)
{
    return network->points.size;
}

/* vertices.c. `file_size` bounds the number of vertices. */
MUST_CHECK bool pajek_read_vertices(struct pajek_network *network,
                                    const struct pajek_section *section, size_t file_size,
                                    struct error *err);
/* Takes a vertex's number off `rest`. */
MUST_CHECK bool pajek_take_vertex(const struct pajek_network *network, struct span *rest,
                                  uint64_t *vertex, struct error *err);

/* parameters.c: what follows a vertex's label or an edge's weight. */
MUST_CHECK bool pajek_read_parameters(struct pajek_network *network, enum scope scope,
                                      uint64_t slot, struct span rest, struct error *err);
/* Whether the attribute of this name has a meaning of its own, so that nothing else may take it. */
bool pajek_name_is_reserved(enum scope scope, struct span name);

/* edges.c: all sections of edges of one network. */
MUST_CHECK bool pajek_read_edges(struct pajek_network *network, struct pajek_sections sections,
                                 struct error *err);

/* project.c: a whole file. */
MUST_CHECK bool pajek_read_project(struct pajek_network *network, struct span text,
                                   struct error *err);

/* network.c */
MUST_CHECK bool pajek_set(struct pajek_network *network, enum scope scope, const char *name,
                          enum kind kind, uint64_t slot, struct span text, struct error *err);
void pajek_doubt(struct pajek_network *network, enum doubt_kind kind, struct span text);
/* Tells of the doubts, and makes the graph. */
struct graph *pajek_network_finish(struct pajek_network *network, struct error *err);
void pajek_network_free(struct pajek_network *network);

#endif
