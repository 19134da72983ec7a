#include "tools/commands/merge_extras.h"

#include "model/base/lines.h"

#include <stdlib.h>

enum {
    RESULT = VERSIONS,
    LISTS
};

struct extra {
    struct span line;
    int list;
};

static bool list_extras(const struct container *container, struct buffer *out, struct error *err)
{
    const struct format *format = container->format;
    return !format->list_extras ||
           (format->list_extras(container, out, err) && buffer_ok(out, err));
}

/* Lists what ours would hold after the merge. Removing an edge, say, can remove extras too. */
static bool list_result(struct source *ours, const struct graph *merged, struct buffer *out,
                        struct error *err)
{
    const struct container *basis = source_container(ours);
    struct container *preview = merged == basis->graph || !basis->format->list_extras
                                    ? retain(basis)
                                    : source_preview(ours, basis, merged, err);
    bool ok = preview && list_extras(preview, out, err);
    release(preview);
    return ok;
}

static int compare_extras(const void *left, const void *right)
{
    struct span a = ((const struct extra *)left)->line;
    struct span b = ((const struct extra *)right)->line;
    int order = memcmp(a.data, b.data, a.size < b.size ? a.size : b.size);
    return order != 0 ? order : (a.size > b.size) - (a.size < b.size);
}

/* `comparable` is false for a side in another format than base, which cannot have removed any. */
static void check_line(struct span line, const size_t counts[LISTS],
                       const bool comparable[VERSIONS], struct buffer *conflicts)
{
    for (enum merge_version side = OURS; side < VERSIONS; side++) {
        bool added = counts[side] > counts[BASE] && counts[RESULT] < counts[side];
        bool removed =
            comparable[side] && counts[side] < counts[BASE] && counts[RESULT] > counts[side];
        if (!added && !removed)
            continue;
        buffer_add(conflicts, line.data, line.size);
        buffer_printf(conflicts, ": %s %s it, which merge cannot carry\n",
                      side == OURS ? "ours" : "theirs", added ? "added" : "removed");
        return;
    }
}

static bool compare_lists(const struct buffer lists[LISTS], const bool comparable[VERSIONS],
                          struct buffer *conflicts, struct error *err)
{
    struct buffer all = {0};
    for (int list = 0; list < LISTS; list++)
        for (struct span rest = buffer_span(&lists[list]); rest.size > 0;)
            buffer_add(&all, &(struct extra){text_cut(&rest, '\n'), list}, sizeof(struct extra));
    struct extra *extras = (void *)all.data;
    size_t count = all.size / sizeof *extras;
    if (count > 1)
        qsort(extras, count, sizeof *extras, compare_extras);
    for (size_t i = 0; i < count;) {
        size_t counts[LISTS] = {0};
        struct span line = extras[i].line;
        for (; i < count && span_equal(extras[i].line, line); i++)
            counts[extras[i].list]++;
        check_line(line, counts, comparable, conflicts);
    }
    bool ok = buffer_ok(&all, err) && buffer_ok(conflicts, err);
    buffer_free(&all);
    return ok;
}

bool merge_check_extras(struct source *const sources[VERSIONS], struct merge_outcome *outcome,
                        struct error *err)
{
    struct buffer lists[LISTS] = {0};
    bool comparable[VERSIONS];
    bool differ = false;
    bool ok = true;
    for (enum merge_version version = 0; ok && version < VERSIONS; version++) {
        const struct container *container = source_container(sources[version]);
        comparable[version] =
            container->format->list_extras == source_container(sources[BASE])->format->list_extras;
        ok = list_extras(container, &lists[version], err);
        differ |= !span_equal(buffer_span(&lists[version]), buffer_span(&lists[BASE]));
    }
    if (ok && differ)
        ok = list_result(sources[OURS], outcome->graph, &lists[RESULT], err) &&
             compare_lists(lists, comparable, &outcome->conflicts, err);
    for (int list = 0; list < LISTS; list++)
        buffer_free(&lists[list]);
    return ok;
}
