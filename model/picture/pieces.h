/* The connected pieces of a scene, which are laid out each by itself. */
#ifndef MODEL_PICTURE_PIECES_H
#define MODEL_PICTURE_PIECES_H

#include "model/picture/scene.h"

struct piece {
    const uint32_t *marks; /* depth first, so that most are next to a neighbour */
    size_t count;
    struct point size;
};

struct pieces {
    struct piece *list;
    size_t count;
    uint32_t *order;
    /* A mark's neighbours, each once and without itself, from starts[mark] to starts[mark + 1]. */
    uint32_t *neighbors;
    uint32_t *starts;
};

/* Starts as {0}. Free it whatever this returns. */
MUST_CHECK bool pieces_find(struct pieces *pieces, const struct scene *scene, struct error *err);
/* Gives the marks of each piece places in any unit: by Graphviz, or without it on a circle. */
MUST_CHECK bool pieces_lay_out(const struct pieces *pieces, struct scene *scene, struct error *err);
/* Turns, scales and moves them to lie side by side, with about one unit between marks. */
void pieces_pack(struct pieces *pieces, struct scene *scene);
void pieces_free(struct pieces *pieces);

#endif
