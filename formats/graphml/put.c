/* Stores one value in a GraphML element. */
#include "formats/graphml/graphml.h"

#include <errno.h>

static bool put_attribute(struct rewrite *rewrite, struct span name, struct spelled value,
                          struct error *err)
{
    const char *port = name.data[0] == 's' ? "sourceport" : "targetport";
    if (value.other_node && xml_attribute(&rewrite->record->parsed, FIRST_PART, port))
        return error_set(err, EINVAL,
                         "it ends at a port of its node; remove it, and add another edge");
    xml_set_attribute(&rewrite->edits, FIRST_PART, name, value.text);
    return true;
}

/* Neo4j's APOC repeats some values in XML attributes, and reads those back. */
static void keep_copy_in_step(struct rewrite *rewrite, struct span id, const struct field *old,
                              struct spelled value)
{
    struct edits *edits = &rewrite->edits;
    uint32_t copy = edits_child(edits, FIRST_PART, PART_ATTRIBUTE, id);
    if (copy && copy < edits->old_count && part_at(&edits->now, copy)->use == USE_NONE &&
        span_equal(part_text(&edits->now, copy), old->text))
        xml_set_attribute(edits, FIRST_PART, id, value.text);
}

bool graphml_put(struct rewrite *rewrite, struct span key, const struct field *old,
                 struct spelled value, struct error *err)
{
    static const char *const before_data[] = {"desc", "data", NULL};
    const struct record *record = rewrite->record;
    struct edits *edits = &rewrite->edits;
    struct span name = span_after(key, 1);
    if (old && field_key(record, old).data[0] != key.data[0]) {
        rewrite_remove(rewrite, old);
        old = NULL;
    }
    if (key.data[0] == KEY_ATTRIBUTE)
        return put_attribute(rewrite, name, value, err);
    bool of_graph = record->scope == SCOPE_GRAPH;
    uint32_t element = of_graph ? xml_graph(&record->parsed) : FIRST_PART;
    uint32_t data =
        old ? old->part : xml_add(edits, element, xml_last_of(edits, element, before_data), "data");
    xml_set_attribute(edits, data, span_of("key"), name);
    if (old)
        rewrite_remove(rewrite, old->earlier);
    if (old && value.unchanged)
        return true;
    if (old && !of_graph)
        keep_copy_in_step(rewrite, name, old, value);
    xml_set_text(edits, data, value);
    return value.shape != SHAPE_MARKUP ||
           xml_check_fragment(&record->layout->frame, value.text, err);
}
