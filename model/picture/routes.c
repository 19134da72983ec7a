/* The paths of links: straight, or fanned out where several join the same marks, or loops. */
#include "model/picture/scene.h"

#include <stdlib.h>

#define FAN_STEP 16.0
#define FAN_MAX 90.0
#define SIDES 12

static uint64_t pair_of(const struct link *link)
{
    return link->from < link->to ? (uint64_t)link->from << 32 | link->to
                                 : (uint64_t)link->to << 32 | link->from;
}

static int compare_links(const void *left, const void *right)
{
    const struct link *a = *(const struct link *const *)left;
    const struct link *b = *(const struct link *const *)right;
    if (pair_of(a) != pair_of(b))
        return pair_of(a) < pair_of(b) ? -1 : 1;
    return (a > b) - (a < b);
}

/* Ends the path at the rim of its target, or at the base of an arrow whose tip is there. */
static void finish_path(struct link *link, const struct mark *target, struct point toward)
{
    struct point back = direction_to(target->at, toward);
    struct point tip = point_moved(target->at, back, target->radius + (link->directed ? 1 : 0));
    link->path[3] = tip;
    if (!link->directed)
        return;
    double length = fmin(2 + 5 * link->width, 8 + 1.8 * link->width);
    length = fmin(length, fmax(point_distance(tip, link->path[1]), 3));
    double reach = fmax(0.38 * length, 0.9 * link->width);
    link->path[3] = point_moved(tip, back, length);
    link->arrow[0] = tip;
    link->arrow[1] = point_moved(link->path[3], direction_across(back), reach);
    link->arrow[2] = point_moved(link->path[3], direction_across(back), -reach);
}

static void route_between(struct link *link, const struct mark *marks, size_t index, size_t count)
{
    const struct mark *source = &marks[link->from];
    const struct mark *target = &marks[link->to];
    double length = point_distance(source->at, target->at);
    double step = fmin(fmin(FAN_STEP, 4 + length / 6), FAN_MAX / (double)count);
    double bend = 2 * step * ((double)index - (double)(count - 1) / 2);
    struct point control = point_moved(point_between(source->at, target->at, 0.5),
                                       direction_across(direction_to(source->at, target->at)),
                                       link->from < link->to ? bend : -bend);
    link->curved = 2 * index + 1 != count;
    link->path[0] = point_moved(source->at, direction_to(source->at, control), source->radius);
    link->path[1] = point_between(link->path[0], control, 2.0 / 3);
    finish_path(link, target, control);
    link->path[2] = point_between(link->path[3], control, 2.0 / 3);
}

static void route_loop(struct link *link, const struct mark *mark, double angle, size_t index,
                       size_t count)
{
    double reach = 2.2 * mark->radius + 14 * fmin(mark->radius / 4, 1.5) + 3 * link->width +
                   (double)index * fmin(FAN_STEP, FAN_MAX / (double)count);
    link->curved = true;
    link->path[0] = point_moved(mark->at, direction_at(angle - 0.7), mark->radius);
    link->path[1] = point_moved(mark->at, direction_at(angle - 0.7), reach);
    link->path[2] = point_moved(mark->at, direction_at(angle + 0.7), reach);
    finish_path(link, mark, link->path[2]);
}

/* How much a mark's links are in the way on each side. */
struct traffic {
    double sides[SIDES];
};

/* The first side is the top. */
static double side_angle(size_t side)
{
    return 2 * M_PI * (double)side / SIDES - M_PI / 2;
}

static void measure_traffic(const struct scene *scene, struct traffic *traffic)
{
    for (size_t side = 0; side < SIDES; side++) {
        struct point out = direction_at(side_angle(side));
        for (const struct link *link = scene->links; link < scene->links + scene->link_count;
             link++) {
            if (link->from == link->to)
                continue;
            struct point along =
                direction_to(scene->marks[link->from].at, scene->marks[link->to].at);
            double cosine = along.x * out.x + along.y * out.y;
            traffic[link->from].sides[side] += exp(3 * cosine);
            traffic[link->to].sides[side] += exp(-3 * cosine);
        }
    }
}

static double freest_angle(const struct traffic *traffic)
{
    size_t best = 0;
    for (size_t side = 1; side < SIDES; side++)
        if (traffic->sides[side] < traffic->sides[best])
            best = side;
    return side_angle(best);
}

static void route_all(struct scene *scene, struct link **sorted, struct traffic *traffic)
{
    measure_traffic(scene, traffic);
    for (size_t i = 0; i < scene->link_count; i++)
        sorted[i] = &scene->links[i];
    qsort(sorted, scene->link_count, sizeof(struct link *), compare_links);
    for (size_t first = 0, end = 0; first < scene->link_count; first = end) {
        while (end < scene->link_count && pair_of(sorted[end]) == pair_of(sorted[first]))
            end++;
        for (size_t i = first; i < end; i++) {
            struct link *link = sorted[i];
            if (link->from == link->to)
                route_loop(link, &scene->marks[link->to], freest_angle(&traffic[link->to]),
                           i - first, end - first);
            else
                route_between(link, scene->marks, i - first, end - first);
        }
    }
}

bool scene_route_links(struct scene *scene, struct error *err)
{
    struct link **sorted = calloc(scene->link_count + 1, sizeof(struct link *));
    struct traffic *traffic = calloc(scene->mark_count + 1, sizeof *traffic);
    bool ok = sorted && traffic;
    if (ok)
        route_all(scene, sorted, traffic);
    free(sorted);
    free(traffic);
    return ok || error_memory(err);
}

struct point link_point(const struct link *link, double part)
{
    struct point points[4];
    memcpy(points, link->path, sizeof points);
    for (size_t count = 3; count > 0; count--)
        for (size_t i = 0; i < count; i++)
            points[i] = point_between(points[i], points[i + 1], part);
    return points[0];
}
