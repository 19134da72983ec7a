/* Points and boxes on the page, where y grows downwards. */
#ifndef MODEL_PICTURE_GEOMETRY_H
#define MODEL_PICTURE_GEOMETRY_H

#include <math.h>
#include <stdbool.h>

struct point {
    double x;
    double y;
};

struct box {
    struct point low;
    struct point high;
};

#define EMPTY_BOX ((struct box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}})

/* `from` + `times` * `step` */
static inline struct point point_moved(struct point from, struct point step, double times)
{
    return (struct point){from.x + times * step.x, from.y + times * step.y};
}

static inline struct point point_between(struct point a, struct point b, double part)
{
    return point_moved(a, point_moved(b, a, -1), part);
}

static inline double point_distance(struct point a, struct point b)
{
    return hypot(a.x - b.x, a.y - b.y);
}

/* Of length 1. To the right if the points are the same. */
static inline struct point direction_to(struct point from, struct point to)
{
    double length = point_distance(from, to);
    return length > 0 ? (struct point){(to.x - from.x) / length, (to.y - from.y) / length}
                      : (struct point){1, 0};
}

static inline struct point direction_at(double angle)
{
    return (struct point){cos(angle), sin(angle)};
}

static inline struct point direction_across(struct point direction)
{
    return (struct point){-direction.y, direction.x};
}

static inline struct box box_around(struct point centre, double reach)
{
    return (struct box){{centre.x - reach, centre.y - reach}, {centre.x + reach, centre.y + reach}};
}

static inline struct box box_joined(struct box a, struct box b)
{
    return (struct box){{fmin(a.low.x, b.low.x), fmin(a.low.y, b.low.y)},
                        {fmax(a.high.x, b.high.x), fmax(a.high.y, b.high.y)}};
}

static inline struct point box_size(struct box box)
{
    return point_moved(box.high, box.low, -1);
}

static inline bool boxes_overlap(struct box a, struct box b)
{
    return a.low.x < b.high.x && b.low.x < a.high.x && a.low.y < b.high.y && b.low.y < a.high.y;
}

#endif
