/* Names, positions, colours and sizes, from the attributes that commonly hold them. */
#include "model/picture/samples.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* From Paul Tol's "vibrant" and "muted" schemes. */
static const struct color palette[LEGEND_MAX] = {
    {"#0077bb"}, {"#ee7733"}, {"#009988"}, {"#cc3311"}, {"#aa4499"},
    {"#ddcc77"}, {"#88ccee"}, {"#117733"}, {"#332288"}, {"#cc6677"},
};
static const struct color grey = {"#bbbbbb"};

/* Names the nodes that have no name yet. Done when all have one. */
static bool use_names(struct scene *scene, const struct samples *samples)
{
    bool all = true;
    for (size_t i = 0; i < samples->count; i++) {
        struct mark *mark = &scene->marks[i];
        if (!mark->named)
            mark->name = samples->list[i].text;
        mark->named = mark->name.bytes[0];
        all &= mark->named;
    }
    return all;
}

static bool name_nodes(struct scene *scene, struct samples *samples, struct error *err)
{
    const struct column *ids = scene->graph->scopes[SCOPE_NODES].ids;
    bool keyed = ids && ids != graph_whole(scene->graph)->scopes[SCOPE_NODES].ids;
    bool done = keyed;
    if (!samples_offer(scene, samples, NAMES("label", "name", "title"), use_names, &done, err))
        return false;
    if (ids && (keyed || !done)) {
        if (!samples_read_column(samples, ids, err))
            return false;
        use_names(scene, samples);
        return true;
    }
    if (!samples_offer(scene, samples, NAMES("id", "_original_ids_"), use_names, &done, err))
        return false;
    for (struct mark *mark = scene->marks; mark < scene->marks + scene->node_count; mark++)
        if (!mark->named)
            (void)snprintf(mark->name.bytes, sizeof mark->name.bytes, "%" PRIu64, mark->slot);
    return true;
}

/* Takes them if at least half of the nodes have one, and not all the same one. */
static bool use_positions(struct scene *scene, const struct samples *samples)
{
    struct box box = EMPTY_BOX;
    size_t count = 0;
    for (const struct sample *each = samples->list; each < samples->list + samples->count; each++) {
        if (each->count < 2)
            continue;
        /* Halves, so that no difference overflows. */
        box = box_joined(box,
                         box_around((struct point){each->numbers[0] / 2, each->numbers[1] / 2}, 0));
        count++;
    }
    double extent = fmax(box_size(box).x, box_size(box).y);
    if (2 * count < samples->count || extent <= 0)
        return false;
    for (size_t i = 0; i < samples->count; i++) {
        const struct sample *sample = &samples->list[i];
        if ((scene->marks[i].positioned = sample->count >= 2))
            scene->marks[i].at = (struct point){(sample->numbers[0] / 2 - box.low.x) / extent,
                                                (box.high.y - sample->numbers[1] / 2) / extent};
    }
    return true;
}

static struct color *color_at(struct scene *scene, const struct samples *samples, size_t index)
{
    return samples->scope == SCOPE_NODES ? &scene->marks[index].color : &scene->links[index].color;
}

static bool use_colors(struct scene *scene, const struct samples *samples)
{
    double most = 0;
    for (const struct sample *each = samples->list; each < samples->list + samples->count; each++)
        for (size_t k = 0; each->count >= 3 && k < 3; k++)
            most = fmax(most, each->numbers[k]);
    bool any = false;
    for (size_t i = 0; i < samples->count; i++) {
        const struct sample *sample = &samples->list[i];
        struct color *color = color_at(scene, samples, i);
        /* All zeros is what an attribute holds before it is set. A little above 1 is rounding. */
        if (sample->count >= 3 && most > 0)
            *color = color_of_channels(sample->numbers, most < 2 ? 1 : 255);
        else
            color_parse(span_of(sample->text.bytes), color);
        any |= color->text[0] != '\0';
    }
    for (size_t i = 0; any && samples->scope == SCOPE_NODES && i < samples->count; i++)
        if (!scene->marks[i].color.text[0])
            scene->marks[i].color = grey;
    return any;
}

/* The commonest value of the nodes that have no colour yet, and how many have it. */
static size_t largest_group(const struct scene *scene, const struct samples *samples,
                            const uint32_t *sizes, size_t *member)
{
    size_t most = 0;
    for (size_t i = 0; i < samples->count; i++) {
        if (sizes[i] > most && !scene->marks[i].color.text[0]) {
            most = sizes[i];
            *member = i;
        }
    }
    return most;
}

/* Takes them if they divide the nodes, and do not merely name them. */
static bool use_groups(struct scene *scene, const struct samples *samples)
{
    uint32_t sizes[NODES_MAX] = {0}; /* at a group's first member */
    size_t groups = 0;
    for (size_t i = 0; i < samples->count; i++) {
        size_t first = 0;
        while (samples->list[first].hash != samples->list[i].hash)
            first++;
        if (samples->list[i].text.bytes[0])
            groups += sizes[first]++ == 0;
    }
    size_t member = 0;
    size_t largest = largest_group(scene, samples, sizes, &member);
    if (groups == 0 || largest == samples->count || (largest == 1 && groups > LEGEND_MAX))
        return false;
    scene->legend_title = text_of(span_of(samples->name));
    while (scene->legend_count < LEGEND_MAX && largest_group(scene, samples, sizes, &member) > 0) {
        struct color color = palette[scene->legend_count];
        scene->legend[scene->legend_count++] =
            (struct legend_entry){samples->list[member].text, color};
        for (size_t i = member; i < samples->count; i++)
            if (samples->list[i].hash == samples->list[member].hash)
                scene->marks[i].color = color;
    }
    bool others = false;
    for (size_t i = 0; i < samples->count; i++) {
        if (!scene->marks[i].color.text[0]) {
            scene->marks[i].color = grey;
            others = true;
        }
    }
    if (others)
        scene->legend[scene->legend_count++] = (struct legend_entry){{"(others)"}, grey};
    return true;
}

/* The greatest magnitude, or 0 if the numbers are all the same. */
static double greatest_if_varied(const struct samples *samples)
{
    double least = INFINITY;
    double most = -INFINITY;
    for (const struct sample *each = samples->list; each < samples->list + samples->count; each++) {
        if (each->count > 0) {
            least = fmin(least, each->numbers[0]);
            most = fmax(most, each->numbers[0]);
        }
    }
    return least < most ? fmax(fabs(least), fabs(most)) : 0;
}

/* A radius is a share of the greatest, until scale_sizes. */
static bool use_sizes(struct scene *scene, const struct samples *samples)
{
    double greatest = greatest_if_varied(samples);
    for (size_t i = 0; greatest > 0 && i < samples->count; i++)
        scene->marks[i].radius = fmax(samples->list[i].numbers[0], 0) / greatest;
    return greatest > 0;
}

static bool use_weights(struct scene *scene, const struct samples *samples)
{
    double greatest = greatest_if_varied(samples);
    for (size_t i = 0; i < samples->count; i++) {
        scene->links[i].negative = samples->list[i].numbers[0] < 0;
        if (greatest > 0)
            scene->links[i].share = fabs(samples->list[i].numbers[0]) / greatest;
    }
    return greatest > 0;
}

static void size_by_degree(struct scene *scene)
{
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; i < scene->node_count; i++) {
        least = fmin(least, scene->marks[i].degree);
        most = fmax(most, scene->marks[i].degree);
    }
    /* A difference of one or two edges should not look like much. */
    for (size_t i = 0; i < scene->node_count; i++)
        scene->marks[i].radius = pow((scene->marks[i].degree - least) / fmax(most - least, 8), 0.7);
}

/* The more there is to draw, the finer. */
static void scale_sizes(struct scene *scene, bool weighted)
{
    double smallest = fmin(fmax(45 / sqrt((double)scene->mark_count + 1), 1.6), 7);
    double thinnest = fmin(fmax(7 / cbrt((double)scene->link_count + 1), 0.4), 1.6);
    for (struct link *link = scene->links; link < scene->links + scene->link_count; link++) {
        link->width =
            weighted ? 0.7 * thinnest + (2 + 3 * thinnest) * pow(link->share, 0.8) : thinnest;
        scene->marks[link->from].strength += link->width;
        scene->marks[link->to].strength += link->width;
    }
    for (struct mark *mark = scene->marks; mark < scene->marks + scene->mark_count; mark++) {
        mark->font_size = round(13 + 5 * mark->radius);
        mark->radius = mark->kind == MARK_HYPEREDGE ? 0.7 * smallest
                                                    : smallest + mark->radius * (4 + smallest);
    }
}

static bool style_nodes(struct scene *scene, struct samples *samples, struct error *err)
{
    bool positioned = false;
    bool colored = false;
    bool sized = false;
    bool ok =
        name_nodes(scene, samples, err) &&
        samples_offer(scene, samples,
                      NAMES("_helios_visuals_position", "position", "pos", "x+y",
                            "longitude+latitude", "lon+lat", "lng+lat"),
                      use_positions, &positioned, err) &&
        samples_offer(scene, samples, NAMES("_helios_visuals_color", "color", "colour", "r+g+b"),
                      use_colors, &colored, err) &&
        samples_offer(scene, samples,
                      NAMES("color", "colour", "community", "group", "cluster", "modularity_class",
                            "category", "class", "type", "kind", "_labels"),
                      use_groups, &colored, err) &&
        samples_offer(scene, samples, NAMES("_helios_visuals_size", "size"), use_sizes, &sized,
                      err);
    if (!sized)
        size_by_degree(scene);
    return ok;
}

bool scene_style(struct scene *scene, struct error *err)
{
    size_t most = scene->node_count > scene->link_count ? scene->node_count : scene->link_count;
    struct sample *list = calloc(most + 1, sizeof *list);
    if (!list)
        return error_memory(err);
    struct samples nodes = {scene, SCOPE_NODES, scene->node_count, .list = list};
    struct samples links = {scene, SCOPE_EDGES, scene->link_count, .list = list};
    bool colored = false;
    bool weighted = false;
    bool ok = style_nodes(scene, &nodes, err) &&
              samples_offer(scene, &links,
                            NAMES("_helios_visuals_edge_color", "color", "colour", "r+g+b"),
                            use_colors, &colored, err) &&
              samples_offer(scene, &links,
                            NAMES("weight", "_helios_visuals_edge_width", "width", "value"),
                            use_weights, &weighted, err);
    scale_sizes(scene, weighted);
    free(list);
    return ok;
}
