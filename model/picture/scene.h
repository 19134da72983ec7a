/*
 * What a picture shows: marks, and links between them. A node is a mark and an edge is a link; a
 * hyperedge is a mark with a link for each member. The steps at the end fill it in, in that order.
 */
#ifndef MODEL_PICTURE_SCENE_H
#define MODEL_PICTURE_SCENE_H

#include "model/graph/graph.h"
#include "model/picture/color.h"
#include "model/picture/geometry.h"
#include "model/picture/text.h"

#define NODES_MAX 5000
#define EDGES_MAX 50000
#define PAGE_WIDTH 1200.0 /* that the marks are fitted into; labels and the legend add to it */
#define PAGE_HEIGHT 720.0
#define FEW_MARKS 150 /* up to here, there is room to label them all */
#define LEGEND_MAX 10

enum mark_kind {
    MARK_NODE,
    MARK_UNLISTED, /* an edge ends at it, but it is not among the nodes */
    MARK_HYPEREDGE,
};

struct mark {
    enum mark_kind kind;
    uint64_t slot;
    uint32_t degree;
    double strength; /* the widths of its links together */
    struct color color;
    double radius;
    struct point at;
    bool positioned; /* the graph stores where it is */
    struct text name;
    bool named; /* by more than its number */
    bool labelled;
    double font_size;
    struct box label;
    struct point side; /* of the mark that the label is on: each of x and y is -1, 0 or 1 */
};

struct link {
    uint64_t slot;
    uint32_t from; /* marks */
    uint32_t to;
    bool directed;
    bool negative;
    struct color color;
    double width;
    bool curved;
    double share;         /* of the greatest weight; 0 if all weigh the same */
    struct point path[4]; /* a cubic Bézier curve */
    struct point arrow[3];
};

struct legend_entry {
    struct text name;
    struct color color;
};

struct scene {
    const struct graph *graph;
    struct mark *marks; /* the nodes by slot, then the hyperedges */
    size_t mark_count;
    size_t node_count;
    struct link *links; /* by slot */
    size_t link_count;
    struct text legend_title;
    struct legend_entry legend[LEGEND_MAX + 1]; /* the last may stand for all others */
    size_t legend_count;
    char note[128]; /* what a reader must know so as not to misread it */
};

/* On its path, from 0 to 1. */
struct point link_point(const struct link *link, double part);

/* Starts as {.graph = ...}. Free it whatever this returns. */
MUST_CHECK bool scene_read(struct scene *scene, struct error *err);
MUST_CHECK bool scene_style(struct scene *scene, struct error *err);
MUST_CHECK bool scene_lay_out(struct scene *scene, struct error *err);
MUST_CHECK bool scene_route_links(struct scene *scene, struct error *err);
MUST_CHECK bool scene_place_labels(struct scene *scene, struct error *err);
void scene_print(struct buffer *out, const struct scene *scene);
void scene_free(struct scene *scene);

#endif
