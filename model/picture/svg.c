/* A scene as SVG 1.1, without style sheets or markers, which programs for slides may ignore. */
#include "model/picture/scene.h"

#define MARGIN 16.0
#define FONT_SIZE 13.0 /* of the legend and the note */
#define LEGEND_STEP 20.0
#define SWATCH_WIDTH 18.0
#define NODE_COLOR "#4c8ac9"
#define LINK_COLOR "#5f6f82"
#define TEXT_COLOR "#1b2430"

static void print_point(struct buffer *out, const char *lead, struct point point)
{
    buffer_printf(out, "%s%.1f %.1f", lead, point.x, point.y);
}

static void print_color(struct buffer *out, const char *property, struct color color)
{
    if (color.text[0])
        buffer_printf(out, " %s=\"%s\"", property, color.text);
}

/* The more ink the links take, the fainter they are. */
static double link_opacity(const struct scene *scene)
{
    double ink = 1;
    for (const struct link *link = scene->links; link < scene->links + scene->link_count; link++)
        ink += link->width * point_distance(link->path[0], link->path[3]);
    return fmin(fmax(14 / cbrt(ink), 0.08), 0.7);
}

static void print_links(struct buffer *out, const struct scene *scene, double opacity)
{
    buffer_printf(
        out, "<g id=\"edges\" fill=\"none\" stroke=\"" LINK_COLOR "\" stroke-opacity=\"%.2f\">\n",
        opacity);
    for (const struct link *link = scene->links; link < scene->links + scene->link_count; link++) {
        print_point(out, "<path d=\"M", link->path[0]);
        if (link->curved) {
            print_point(out, "C", link->path[1]);
            print_point(out, " ", link->path[2]);
        }
        print_point(out, link->curved ? " " : "L", link->path[3]);
        buffer_printf(out, "\" stroke-width=\"%.2f\"", link->width);
        print_color(out, "stroke", link->color);
        if (link->share > 0.1)
            buffer_printf(out, " stroke-opacity=\"%.2f\"",
                          opacity + (0.75 - opacity) * link->share * fmin(3 * opacity, 1));
        if (link->negative)
            buffer_printf(out, " stroke-dasharray=\"%.1f\"", 3 + link->width);
        buffer_add_text(out, "/>\n");
    }
    buffer_add_text(out, "</g>\n");
}

static void print_arrows(struct buffer *out, const struct scene *scene, double opacity)
{
    buffer_printf(out, "<g id=\"arrows\" fill=\"" LINK_COLOR "\" fill-opacity=\"%.2f\">\n",
                  fmin(1.6 * opacity, 0.9));
    for (const struct link *link = scene->links; link < scene->links + scene->link_count; link++) {
        if (!link->directed)
            continue;
        for (size_t i = 0; i < COUNT_OF(link->arrow); i++)
            print_point(out, i == 0 ? "<path d=\"M" : "L", link->arrow[i]);
        buffer_add_text(out, "z\"");
        print_color(out, "fill", link->color);
        buffer_add_text(out, "/>\n");
    }
    buffer_add_text(out, "</g>\n");
}

static void print_square(struct buffer *out, struct point at, double reach, struct color color)
{
    buffer_printf(out, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"%s\"/>\n",
                  at.x - reach, at.y - reach, 2 * reach, 2 * reach, color.text);
}

static void print_marks(struct buffer *out, const struct scene *scene)
{
    buffer_printf(out,
                  "<g id=\"nodes\" fill=\"" NODE_COLOR "\" stroke=\"" TEXT_COLOR
                  "\" stroke-opacity=\"0.6\" stroke-width=\"%s\">\n",
                  scene->mark_count > FEW_MARKS ? "0.4" : "0.8");
    /* Those with labels last, so that no other hides them. */
    for (size_t i = 0; i < 2 * scene->mark_count; i++) {
        const struct mark *mark = &scene->marks[i % scene->mark_count];
        if (mark->labelled != (i >= scene->mark_count))
            continue;
        if (mark->kind == MARK_HYPEREDGE) {
            print_square(out, mark->at, mark->radius, (struct color){LINK_COLOR});
            continue;
        }
        buffer_printf(out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%.1f\"", mark->at.x, mark->at.y,
                      mark->radius);
        print_color(out, "fill",
                    mark->kind == MARK_UNLISTED ? (struct color){"white"} : mark->color);
        if (mark->labelled && scene->node_count > FEW_MARKS)
            buffer_add_text(out, " stroke-width=\"1.4\" stroke-opacity=\"1\"");
        buffer_add_text(out, "><title>");
        text_print_xml(out, mark->name.bytes);
        buffer_add_text(out, "</title></circle>\n");
    }
    buffer_add_text(out, "</g>\n");
}

/* `at` is halfway up the line. `side` is 1 for text that starts there, and -1 if it ends there. */
static void print_text(struct buffer *out, const char *text, struct point at, double side,
                       double size)
{
    buffer_printf(out, "<text x=\"%.1f\" y=\"%.1f\" font-size=\"%.0f\"", at.x, at.y + 0.35 * size,
                  size);
    if (side <= 0)
        buffer_printf(out, " text-anchor=\"%s\"", side < 0 ? "end" : "middle");
    buffer_add_char(out, '>');
    text_print_xml(out, text);
    buffer_add_text(out, "</text>\n");
}

/* Each is anchored next to its mark, so that it stays there in a narrower font. */
static void print_labels(struct buffer *out, const struct scene *scene, const char *group)
{
    buffer_printf(out, "<g %s>\n", group);
    for (const struct mark *mark = scene->marks; mark < scene->marks + scene->node_count; mark++) {
        if (!mark->labelled)
            continue;
        struct point at = point_between(mark->label.low, mark->label.high, 0.5);
        at.x -= mark->side.x * box_size(mark->label).x / 2;
        print_text(out, mark->name.bytes, at, mark->side.x, mark->font_size);
    }
    buffer_add_text(out, "</g>\n");
}

static struct box drawing_bounds(const struct scene *scene)
{
    struct box box = scene->mark_count > 0 ? EMPTY_BOX : (struct box){0};
    for (const struct mark *mark = scene->marks; mark < scene->marks + scene->mark_count; mark++) {
        box = box_joined(box, box_around(mark->at, mark->radius));
        if (mark->labelled)
            box = box_joined(box, mark->label);
    }
    for (const struct link *link = scene->links; link < scene->links + scene->link_count; link++)
        for (int i = 0; link->curved && i <= 8; i++)
            box = box_joined(box, box_around(link_point(link, i / 8.0), link->width));
    return box;
}

/* Prints a line that starts at `at`, and makes the page hold it. */
static void print_line(struct buffer *out, const char *text, struct point at, struct box *page)
{
    print_text(out, text, at, 1, FONT_SIZE);
    *page = box_joined(*page,
                       (struct box){{at.x, at.y - FONT_SIZE / 2},
                                    {at.x + text_width(text) * FONT_SIZE, at.y + FONT_SIZE / 2}});
}

static void print_legend(struct buffer *out, const struct scene *scene, struct box *page)
{
    struct point at = {page->high.x + 2 * MARGIN, page->low.y + FONT_SIZE / 2};
    buffer_add_text(out, "<g id=\"legend\">\n");
    print_line(out, scene->legend_title.bytes, at, page);
    for (size_t i = 0; i < scene->legend_count; i++) {
        at.y += LEGEND_STEP;
        print_square(out, (struct point){at.x + 6, at.y}, 6, scene->legend[i].color);
        print_line(out, scene->legend[i].name.bytes, (struct point){at.x + SWATCH_WIDTH, at.y},
                   page);
    }
    buffer_add_text(out, "</g>\n");
}

void scene_print(struct buffer *out, const struct scene *scene)
{
    struct box page = drawing_bounds(scene);
    struct buffer margins = {0};
    if (scene->legend_count > 0)
        print_legend(&margins, scene, &page);
    const char *note = scene->mark_count > 0 ? scene->note : "There are no nodes.";
    if (*note) {
        buffer_add_text(&margins, "<g id=\"note\" fill=\"" LINK_COLOR "\">\n");
        print_line(&margins, note, (struct point){page.low.x, page.high.y + LEGEND_STEP}, &page);
        buffer_add_text(&margins, "</g>\n");
    }
    long x = lround(page.low.x - MARGIN);
    long y = lround(page.low.y - MARGIN);
    long width = lround(page.high.x + MARGIN) - x;
    long height = lround(page.high.y + MARGIN) - y;
    buffer_printf(out,
                  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                  "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%ld\" height=\"%ld\" "
                  "viewBox=\"%ld %ld %ld %ld\" fill=\"" TEXT_COLOR "\" "
                  "font-family=\"Helvetica, Arial, sans-serif\">\n"
                  "<rect x=\"%ld\" y=\"%ld\" width=\"%ld\" height=\"%ld\" fill=\"white\"/>\n",
                  width, height, x, y, width, height, x, y, width, height);
    double opacity = link_opacity(scene);
    print_links(out, scene, opacity);
    print_arrows(out, scene, opacity);
    print_marks(out, scene);
    print_labels(out, scene,
                 "id=\"halos\" aria-hidden=\"true\" fill=\"white\" stroke=\"white\" "
                 "stroke-width=\"4\" stroke-linejoin=\"round\" opacity=\"0.92\"");
    print_labels(out, scene, "id=\"labels\"");
    buffer_add(out, margins.data, margins.size);
    out->failed |= margins.failed;
    buffer_free(&margins);
    buffer_add_text(out, "</svg>\n");
}
