#include "model/picture/pieces.h"

#include <stdlib.h>

#define DENSE_NEIGHBORS 8
#define CORE_SHARE 0.58

static int compare_pairs(const void *left, const void *right)
{
    uint64_t a = load_u64(left);
    uint64_t b = load_u64(right);
    return (a > b) - (a < b);
}

static void find_neighbors(struct pieces *pieces, const struct scene *scene, uint64_t *pairs)
{
    size_t count = 0;
    for (const struct link *link = scene->links; link < scene->links + scene->link_count; link++) {
        if (link->from != link->to) {
            pairs[count++] = (uint64_t)link->from << 32 | link->to;
            pairs[count++] = (uint64_t)link->to << 32 | link->from;
        }
    }
    qsort(pairs, count, sizeof *pairs, compare_pairs);
    uint32_t kept = 0;
    for (size_t mark = 0, i = 0; mark < scene->mark_count; mark++) {
        for (; i < count && pairs[i] >> 32 == mark; i++)
            if (i == 0 || pairs[i] != pairs[i - 1])
                pieces->neighbors[kept++] = (uint32_t)pairs[i];
        pieces->starts[mark + 1] = kept;
    }
}

static void walk(struct pieces *pieces, const struct scene *scene, uint64_t *stack, bool *seen)
{
    size_t done = 0;
    for (uint32_t first = 0; first < scene->mark_count; first++) {
        size_t start = done;
        stack[0] = first;
        for (size_t depth = 1; depth > 0;) {
            uint32_t mark = (uint32_t)stack[--depth];
            if (seen[mark])
                continue;
            seen[mark] = true;
            pieces->order[done++] = mark;
            for (uint32_t i = pieces->starts[mark + 1]; i-- > pieces->starts[mark];)
                stack[depth++] = pieces->neighbors[i];
        }
        if (done > start)
            pieces->list[pieces->count++] =
                (struct piece){pieces->order + start, .count = done - start};
    }
}

bool pieces_find(struct pieces *pieces, const struct scene *scene, struct error *err)
{
    size_t marks = scene->mark_count + 1;
    size_t ends = 2 * scene->link_count + 1;
    pieces->list = calloc(marks, sizeof *pieces->list);
    pieces->order = calloc(marks, sizeof *pieces->order);
    pieces->starts = calloc(marks, sizeof *pieces->starts);
    pieces->neighbors = calloc(ends, sizeof *pieces->neighbors);
    uint64_t *scratch = calloc(ends, sizeof *scratch);
    bool *seen = calloc(marks, sizeof *seen);
    bool ok =
        pieces->list && pieces->order && pieces->starts && pieces->neighbors && scratch && seen;
    if (ok) {
        find_neighbors(pieces, scene, scratch);
        walk(pieces, scene, scratch, seen);
    }
    free(scratch);
    free(seen);
    return ok || error_memory(err);
}

static struct point centre_of(const struct piece *piece, const struct mark *marks)
{
    struct point centre = {0};
    for (size_t i = 0; i < piece->count; i++)
        centre = point_moved(centre, marks[piece->marks[i]].at, 1 / (double)piece->count);
    return centre;
}

/* A dense piece comes out as a knot with a few marks far away. This magnifies the knot. */
static void open_core(const struct pieces *pieces, const struct piece *piece, struct mark *marks)
{
    struct point centre = centre_of(piece, marks);
    double mean = 0;
    double most = 0;
    size_t neighbors = 0;
    for (size_t i = 0; i < piece->count; i++) {
        uint32_t mark = piece->marks[i];
        mean += point_distance(marks[mark].at, centre) / (double)piece->count;
        most = fmax(most, point_distance(marks[mark].at, centre));
        neighbors += pieces->starts[mark + 1] - pieces->starts[mark];
    }
    if (neighbors < DENSE_NEIGHBORS * piece->count || mean >= CORE_SHARE * most)
        return;
    /* A fisheye that keeps the rim, and moves the mean distance to CORE_SHARE of it. */
    double power = (CORE_SHARE * most / mean - 1) / (1 - CORE_SHARE);
    for (size_t i = 0; i < piece->count; i++) {
        struct point *at = &marks[piece->marks[i]].at;
        *at = point_between(centre, *at,
                            (power + 1) / (power * point_distance(*at, centre) / most + 1));
    }
}

/* Lays its longest axis level, as the page is wider than high. */
static void turn_level(const struct piece *piece, struct mark *marks)
{
    struct point centre = centre_of(piece, marks);
    double skew = 0;
    double excess = 0;
    for (size_t i = 0; i < piece->count; i++) {
        struct point at = point_moved(marks[piece->marks[i]].at, centre, -1);
        skew += 2 * at.x * at.y;
        excess += at.x * at.x - at.y * at.y;
    }
    struct point axis = direction_at(atan2(skew, excess) / 2);
    for (size_t i = 0; i < piece->count; i++) {
        struct point *at = &marks[piece->marks[i]].at;
        *at = (struct point){at->x * axis.x + at->y * axis.y, at->y * axis.x - at->x * axis.y};
    }
}

/* Gives it an area in proportion to its marks, counting the margin of one unit around it. */
static void normalize(struct piece *piece, struct mark *marks)
{
    struct box box = EMPTY_BOX;
    for (size_t i = 0; i < piece->count; i++)
        box = box_joined(box, box_around(marks[piece->marks[i]].at, 0));
    struct point size = box_size(box);
    double sides = size.x + size.y;
    double area = 1.2 * ((double)piece->count - 1);
    /* Solves (scale * size.x + 1) * (scale * size.y + 1) = area + 1. */
    double scale =
        sides > 0 ? 2 * area / (sides + sqrt(sides * sides + 4 * size.x * size.y * area)) : 0;
    for (size_t i = 0; i < piece->count; i++) {
        struct point *at = &marks[piece->marks[i]].at;
        *at = point_moved((struct point){0}, point_moved(*at, box.low, -1), scale);
    }
    piece->size = point_moved((struct point){1, 1}, size, scale);
}

static int compare_heights(const void *left, const void *right)
{
    const struct piece *a = left;
    const struct piece *b = right;
    if (a->size.y != b->size.y)
        return a->size.y > b->size.y ? -1 : 1;
    if (a->count != b->count)
        return a->count > b->count ? -1 : 1;
    return (a->marks > b->marks) - (a->marks < b->marks);
}

/* In shelves of at most `width`, each filled column by column. Moves `marks`, if given. */
static struct point shelve(const struct pieces *pieces, double width, struct mark *marks)
{
    struct point next = {0};
    struct point used = {0};
    double top = 0;
    double right = 0;
    for (const struct piece *piece = pieces->list; piece < pieces->list + pieces->count; piece++) {
        if (next.y + piece->size.y > used.y + 0.01)
            next = (struct point){right, top};
        if (next.x > 0 && next.x + piece->size.x > width) {
            next = (struct point){0, top = used.y};
            right = 0;
        }
        for (size_t i = 0; marks && i < piece->count; i++)
            marks[piece->marks[i]].at = point_moved(marks[piece->marks[i]].at, next, 1);
        next.y += piece->size.y;
        right = fmax(right, next.x + piece->size.x);
        used = (struct point){fmax(used.x, right), fmax(used.y, next.y)};
    }
    return used;
}

void pieces_pack(struct pieces *pieces, struct scene *scene)
{
    double area = 0;
    for (struct piece *piece = pieces->list; piece < pieces->list + pieces->count; piece++) {
        open_core(pieces, piece, scene->marks);
        turn_level(piece, scene->marks);
        normalize(piece, scene->marks);
        area += piece->size.x * piece->size.y;
    }
    qsort(pieces->list, pieces->count, sizeof *pieces->list, compare_heights);
    double best_width = 0;
    double least_page = INFINITY;
    for (int tenths = 10; tenths <= 30; tenths++) {
        double width = sqrt(area) * tenths / 10;
        struct point used = shelve(pieces, width, NULL);
        double page = fmax(used.x / PAGE_WIDTH, used.y / PAGE_HEIGHT);
        if (page < least_page) {
            least_page = page;
            best_width = width;
        }
    }
    shelve(pieces, best_width, scene->marks);
}

void pieces_free(struct pieces *pieces)
{
    free(pieces->list);
    free(pieces->order);
    free(pieces->neighbors);
    free(pieces->starts);
}
