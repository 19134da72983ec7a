/* Where the marks go on the page. */
#include "model/picture/pieces.h"

#include <stdio.h>

#define UNIT_MAX 150.0  /* between marks, so that a small graph gives a small picture */
#define STRETCH_MAX 1.5 /* of a computed layout, towards the shape of the page */
#define CROWD_ZOOM 1.5  /* of stored positions that lie close together */
#define ROW_STEP 40.0
#define NUDGED_MARKS_MAX 500

static struct box bounds(const struct scene *scene, bool only_positioned)
{
    struct box box = EMPTY_BOX;
    for (const struct mark *mark = scene->marks; mark < scene->marks + scene->mark_count; mark++)
        if (mark->positioned || !only_positioned)
            box = box_joined(box, box_around(mark->at, 0));
    return box;
}

static void scale_marks(struct scene *scene, double x, double y)
{
    for (struct mark *mark = scene->marks; mark < scene->marks + scene->mark_count; mark++)
        mark->at = (struct point){mark->at.x * x, mark->at.y * y};
}

static double scale_to_fit(double room, double size, double most)
{
    return size * most > room ? room / size : most;
}

/* Not among the others, where they would seem to have a position. */
static void place_below(struct scene *scene, struct point size)
{
    size_t count = 0;
    for (size_t i = 0; i < scene->node_count; i++)
        count += !scene->marks[i].positioned;
    if (count == 0)
        return;
    double width = fmax(size.x, PAGE_WIDTH / 3);
    double step = fmin(fmax(width / (double)count, 4 * ROW_STEP / sqrt((double)count)), UNIT_MAX);
    struct point next = {0, size.y + 2 * ROW_STEP};
    for (struct mark *mark = scene->marks; mark < scene->marks + scene->node_count; mark++) {
        if (mark->positioned)
            continue;
        mark->at = next;
        if ((next.x += step) > width)
            next = (struct point){0, next.y + fmin(step, ROW_STEP)};
    }
    (void)snprintf(scene->note, sizeof scene->note, "The %zu %s at the bottom %s no position.",
                   count, count == 1 ? "node" : "nodes", count == 1 ? "has" : "have");
}

static void place_hyperedges(struct scene *scene)
{
    for (const struct link *link = scene->links; link < scene->links + scene->link_count; link++) {
        struct mark *hub = &scene->marks[link->from > link->to ? link->from : link->to];
        const struct mark *member = &scene->marks[link->from > link->to ? link->to : link->from];
        if (hub->kind == MARK_HYPEREDGE)
            hub->at = point_moved(hub->at, member->at, 1.0 / hub->degree);
    }
    /* A little off their centre, where a node or another hyperedge may be. */
    for (size_t i = scene->node_count; i < scene->mark_count; i++)
        scene->marks[i].at = point_moved(scene->marks[i].at, direction_at(2.4 * (double)i), 24);
}

/* The share of marks that touch another, judged by a sample, if all were that many times as large.
 */
static double crowding(const struct scene *scene, double times)
{
    size_t step = scene->mark_count / 100 + 1;
    double touching = 0;
    for (size_t i = 0; i < scene->mark_count; i += step) {
        const struct mark *mark = &scene->marks[i];
        bool touches = false;
        for (size_t k = 0; !touches && k < scene->mark_count; k++) {
            const struct mark *other = &scene->marks[k];
            double reach = times * (mark->radius + other->radius);
            touches = k != i && fabs(mark->at.x - other->at.x) < reach &&
                      point_distance(mark->at, other->at) < reach;
        }
        touching += touches;
    }
    return touching * (double)step / (double)scene->mark_count;
}

/* For marks that cannot move apart. */
static void shrink_marks(struct scene *scene)
{
    double times = 1;
    while (times > 0.5 && crowding(scene, times) > 0.3)
        times *= 0.8;
    for (struct mark *mark = scene->marks; mark < scene->marks + scene->mark_count; mark++)
        mark->radius = 1 + (mark->radius - 1) * times;
}

static void fit_stored(struct scene *scene)
{
    struct point size = box_size(bounds(scene, true));
    double most = 1.2 * UNIT_MAX * sqrt((double)scene->node_count);
    double scale = fmin(scale_to_fit(PAGE_WIDTH, size.x, most),
                        scale_to_fit(1.25 * PAGE_HEIGHT, size.y, most));
    scale_marks(scene, scale, scale);
    if (crowding(scene, 1) > 0.6) {
        scale_marks(scene, CROWD_ZOOM, CROWD_ZOOM);
        scale *= CROWD_ZOOM;
    }
    place_below(scene, point_moved((struct point){0}, size, scale));
    place_hyperedges(scene);
    shrink_marks(scene);
}

/* The mark, with a label below it if all can have one. */
static struct box room_for(const struct scene *scene, const struct mark *mark)
{
    bool crowded = scene->node_count > FEW_MARKS;
    struct box box = box_around(mark->at, mark->radius + (crowded ? 1 : 4));
    if (crowded || mark->kind == MARK_HYPEREDGE)
        return box;
    double reach = text_width(mark->name.bytes) * mark->font_size / 2 + 4;
    double bottom = box.high.y + LINE_HEIGHT * mark->font_size + 2;
    return box_joined(box,
                      (struct box){{mark->at.x - reach, mark->at.y}, {mark->at.x + reach, bottom}});
}

/* The shorter way out, along one axis, for the first of two spans that overlap. */
static double way_out(double low, double high, double other_low, double other_high)
{
    return high - other_low <= other_high - low ? other_low - high : other_high - low;
}

/* Nudges marks apart until each has its room, with a bound on the work. */
static void make_room(struct scene *scene)
{
    struct box rooms[NUDGED_MARKS_MAX];
    for (size_t i = 0; i < scene->mark_count; i++)
        rooms[i] = room_for(scene, &scene->marks[i]);
    bool moved = true;
    for (size_t round = 0; moved && round < 30000 / (scene->mark_count + 1); round++) {
        moved = false;
        for (size_t i = 0; i < scene->mark_count; i++) {
            for (size_t k = 0; k < i; k++) {
                struct box a = rooms[i];
                struct box b = rooms[k];
                if (!boxes_overlap(a, b))
                    continue;
                struct point push = {way_out(a.low.x, a.high.x, b.low.x, b.high.x),
                                     way_out(a.low.y, a.high.y, b.low.y, b.high.y)};
                if (fabs(push.x) < 1.5 * fabs(push.y))
                    push = (struct point){push.x + copysign(1, push.x), 0};
                else
                    push = (struct point){0, push.y + copysign(1, push.y)};
                scene->marks[i].at = point_moved(scene->marks[i].at, push, 0.5);
                scene->marks[k].at = point_moved(scene->marks[k].at, push, -0.5);
                rooms[i] = room_for(scene, &scene->marks[i]);
                rooms[k] = room_for(scene, &scene->marks[k]);
                moved = true;
            }
        }
    }
}

static void fit_computed(struct scene *scene)
{
    struct point size = box_size(bounds(scene, false));
    double x = scale_to_fit(PAGE_WIDTH, size.x, UNIT_MAX);
    double y = scale_to_fit(PAGE_HEIGHT, size.y, UNIT_MAX);
    scale_marks(scene, fmin(x, STRETCH_MAX * y), fmin(x, y));
    if (scene->mark_count <= NUDGED_MARKS_MAX)
        make_room(scene);
    else
        shrink_marks(scene);
}

bool scene_lay_out(struct scene *scene, struct error *err)
{
    for (size_t i = 0; i < scene->node_count; i++) {
        if (scene->marks[i].positioned) {
            fit_stored(scene);
            return true;
        }
    }
    struct pieces pieces = {0};
    bool ok = pieces_find(&pieces, scene, err) && pieces_lay_out(&pieces, scene, err);
    if (ok) {
        pieces_pack(&pieces, scene);
        fit_computed(scene);
    }
    pieces_free(&pieces);
    return ok;
}
