/* Places from Graphviz. It is given only numbers, never users' text. */
#include "model/base/lines.h"
#include "model/base/number.h"
#include "model/picture/child.h"
#include "model/picture/pieces.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#define LIMITS ((struct child_limits){.seconds = 30, .output = 64 << 20})
#define NEATO_MARKS_MAX 300 /* it draws better than sfdp, but its time grows faster */

static bool needs_graphviz(const struct piece *piece)
{
    return piece->count > 2;
}

/* Longer where the two have many neighbours that they do not share, which sets groups apart. */
static double link_length(const struct pieces *pieces, uint32_t a, uint32_t b)
{
    uint32_t i = pieces->starts[a];
    uint32_t k = pieces->starts[b];
    uint32_t unshared = pieces->starts[a + 1] - i + pieces->starts[b + 1] - k;
    while (i < pieces->starts[a + 1] && k < pieces->starts[b + 1]) {
        uint32_t left = pieces->neighbors[i];
        uint32_t right = pieces->neighbors[k];
        unshared -= left == right ? 2 : 0;
        i += left <= right;
        k += right <= left;
    }
    return sqrt(unshared);
}

static void print_piece(struct buffer *out, const struct pieces *pieces, const struct piece *piece)
{
    bool small = piece->count <= NEATO_MARKS_MAX;
    buffer_printf(out,
                  "graph { layout=%s; start=1; overlap=true; splines=none\n"
                  "node [shape=point, label=\"\"]\n",
                  small ? "neato" : "sfdp");
    for (size_t i = 0; i < piece->count; i++) {
        uint32_t mark = piece->marks[i];
        for (uint32_t k = pieces->starts[mark]; k < pieces->starts[mark + 1]; k++) {
            uint32_t other = pieces->neighbors[k];
            if (other < mark)
                continue;
            buffer_printf(out, "%" PRIu32 "--%" PRIu32, mark, other);
            if (small)
                buffer_printf(out, " [len=%.2f]", link_length(pieces, mark, other));
            buffer_add_char(out, '\n');
        }
    }
    buffer_add_text(out, "}\n");
}

/* From "node NAME X Y ...", in the format that Graphviz calls plain. */
static bool read_place(struct span line, struct scene *scene)
{
    const char *at = line.data + strlen("node");
    const char *end = line.data + line.size;
    double numbers[3];
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (at == end || !(at = number_parse_f64(at + 1, end, &numbers[i])) ||
            !(fabs(numbers[i]) < 1e12))
            return false;
    if (numbers[0] < 0 || numbers[0] >= (double)scene->mark_count)
        return false;
    scene->marks[(size_t)numbers[0]].at = (struct point){numbers[1], numbers[2]};
    return true;
}

static bool read_places(struct span text, size_t expected, struct scene *scene, struct error *err)
{
    struct lines lines = {.rest = text};
    size_t count = 0;
    for (struct span line; lines_next(&lines, &line);)
        count += span_starts_with(line, "node ") && read_place(line, scene);
    return count == expected || error_set(err, EIO, "dot placed %zu of %zu nodes", count, expected);
}

static void place_on_circle(const struct piece *piece, struct mark *marks)
{
    for (size_t i = 0; i < piece->count; i++)
        marks[piece->marks[i]].at = direction_at(2 * M_PI * (double)i / (double)piece->count);
}

bool pieces_lay_out(const struct pieces *pieces, struct scene *scene, struct error *err)
{
    static const char *const command[] = {"dot", "-Tplain", NULL};
    struct buffer input = {0};
    struct buffer output = {0};
    size_t expected = 0;
    for (const struct piece *piece = pieces->list; piece < pieces->list + pieces->count; piece++) {
        place_on_circle(piece, scene->marks);
        if (needs_graphviz(piece)) {
            print_piece(&input, pieces, piece);
            expected += piece->count;
        }
    }
    bool ok = expected == 0 || (buffer_ok(&input, err) &&
                                child_run(command, buffer_span(&input), &output, LIMITS, err) &&
                                read_places(buffer_span(&output), expected, scene, err));
    buffer_free(&input);
    buffer_free(&output);
    if (ok)
        return true;
    if (err->code == ENOENT) {
        (void)snprintf(scene->note, sizeof scene->note,
                       "The nodes are in rings; install Graphviz for a better layout.");
        return true;
    }
    struct error cause = *err;
    return error_set(err, cause.code,
                     "Graphviz could not lay out the picture: %s; draw a smaller view, or give the "
                     "nodes the attributes x and y",
                     cause.message);
}
