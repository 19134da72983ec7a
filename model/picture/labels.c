/* Which nodes get a label, and on which side. The most important choose first. */
#include "model/picture/scene.h"

#include <stdlib.h>

#define CROWD_LABELS_MAX 40 /* among more than FEW_MARKS */
#define LEADERS 8           /* whose labels may hide lesser marks, if there is no other place */
#define GAP 2.0
#define NEAR 9.0 /* to another mark, which a label could then be taken to name */
#define LINKS_AVOIDED_MAX 1000
#define HIDING_COST 1000.0

static int compare_importance(const void *left, const void *right)
{
    const struct mark *a = *(const struct mark *const *)left;
    const struct mark *b = *(const struct mark *const *)right;
    if (a->radius != b->radius)
        return a->radius > b->radius ? -1 : 1;
    if (a->strength != b->strength)
        return a->strength > b->strength ? -1 : 1;
    return (a > b) - (a < b);
}

static struct box box_beside(const struct mark *mark, struct point side)
{
    struct point half = {text_width(mark->name.bytes) * mark->font_size / 2,
                         LINE_HEIGHT * mark->font_size / 2};
    double reach = (mark->radius + GAP) * (side.x != 0 && side.y != 0 ? M_SQRT1_2 : 1);
    struct point centre = {mark->at.x + side.x * (reach + half.x + 1),
                           mark->at.y + side.y * (reach + half.y)};
    return (struct box){point_moved(centre, half, -1), point_moved(centre, half, 1)};
}

static bool is_within(struct box box, const struct mark *mark, double distance)
{
    if (!boxes_overlap(box, box_around(mark->at, mark->radius + distance)))
        return false;
    struct point nearest = {fmin(fmax(mark->at.x, box.low.x), box.high.x),
                            fmin(fmax(mark->at.y, box.low.y), box.high.y)};
    return point_distance(nearest, mark->at) < mark->radius + distance;
}

static bool crosses(struct box box, struct point a, struct point b)
{
    if (!boxes_overlap(box, box_joined(box_around(a, 0), box_around(b, 0))))
        return false;
    struct point across = direction_across(point_moved(b, a, -1));
    struct point size = box_size(box);
    struct point offset = point_moved(point_between(box.low, box.high, 0.5), a, -1);
    return 2 * fabs(offset.x * across.x + offset.y * across.y) <=
           size.x * fabs(across.x) + size.y * fabs(across.y);
}

/* Hiding an arrow or a loop loses more than hiding a piece of a line. */
static double link_cost(struct box box, const struct link *link)
{
    if (link->directed && (crosses(box, link->arrow[0], link->arrow[1]) ||
                           crosses(box, link->arrow[0], link->arrow[2])))
        return 4 * link->width;
    if (!link->curved)
        return crosses(box, link->path[0], link->path[3]) ? link->width : 0;
    for (int i = 0; i < 4; i++)
        if (crosses(box, link_point(link, i / 4.0), link_point(link, (i + 1) / 4.0)))
            return link->width * (link->from == link->to ? 4 : 1);
    return 0;
}

/* Infinite where the label cannot go. */
static double cost_of(const struct scene *scene, const struct mark *mark, struct box box)
{
    struct box padded = {point_moved(box.low, (struct point){2 * GAP, 0.5}, -1),
                         point_moved(box.high, (struct point){2 * GAP, 0.5}, 1)};
    double cost = 0;
    for (const struct mark *other = scene->marks; other < scene->marks + scene->mark_count;
         other++) {
        if (other->labelled && boxes_overlap(padded, other->label))
            return INFINITY;
        if (other == mark || !is_within(box, other, NEAR))
            continue;
        if (is_within(box, other, 0))
            cost += other->labelled ? INFINITY : HIDING_COST * (1 + other->radius);
        else
            cost += 1;
    }
    for (size_t i = 0; scene->link_count <= LINKS_AVOIDED_MAX && i < scene->link_count; i++)
        cost += fmin(link_cost(box, &scene->links[i]), 10) / 20;
    return cost;
}

static bool is_hidden(const struct scene *scene, const struct mark *mark)
{
    for (size_t i = 0; i < scene->node_count; i++)
        if (scene->marks[i].labelled && is_within(scene->marks[i].label, mark, 0))
            return true;
    return false;
}

/* Puts its label on the best side, or leaves it out. */
static void place(const struct scene *scene, struct mark *mark, bool may_hide)
{
    static const struct point sides[] = {{0, 1},  {0, -1}, {1, 0},   {-1, 0},
                                         {1, -1}, {1, 1},  {-1, -1}, {-1, 1}};
    double least = may_hide ? INFINITY : HIDING_COST;
    bool found = false;
    mark->labelled = false;
    for (size_t i = 0; i < COUNT_OF(sides); i++) {
        struct box box = box_beside(mark, sides[i]);
        double cost = cost_of(scene, mark, box) + (double)(i * i) / 250;
        if (cost < least) {
            least = cost;
            mark->label = box;
            mark->side = sides[i];
            found = true;
        }
    }
    mark->labelled = found;
}

/* Starts from labels that are all below their marks, if the layout left room for that. */
static void reserve_places(const struct scene *scene, struct mark **ranked, size_t count)
{
    size_t done = 0;
    for (; done < count; done++) {
        struct mark *mark = ranked[done];
        mark->label = box_beside(mark, (struct point){0, 1});
        if (cost_of(scene, mark, mark->label) >= HIDING_COST)
            break;
        mark->labelled = true;
    }
    for (size_t i = 0; done < count && i < done; i++)
        ranked[i]->labelled = false;
}

bool scene_place_labels(struct scene *scene, struct error *err)
{
    struct mark **ranked = calloc(scene->node_count + 1, sizeof(struct mark *));
    if (!ranked)
        return error_memory(err);
    bool crowded = scene->node_count > FEW_MARKS;
    size_t count = 0;
    for (struct mark *mark = scene->marks; mark < scene->marks + scene->node_count; mark++)
        if (mark->name.bytes[0] && (mark->named || !crowded))
            ranked[count++] = mark;
    qsort(ranked, count, sizeof(struct mark *), compare_importance);
    if (!crowded)
        reserve_places(scene, ranked, count);
    size_t placed = 0;
    for (size_t i = 0; i < count && i < FEW_MARKS && (!crowded || placed < CROWD_LABELS_MAX); i++) {
        if (!is_hidden(scene, ranked[i]))
            place(scene, ranked[i], i < LEADERS);
        placed += ranked[i]->labelled;
    }
    free(ranked);
    return true;
}
