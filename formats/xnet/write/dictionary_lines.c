/* Writes a section's dictionary. An old entry keeps its line; new ones follow, by code. */
#include "formats/xnet/common/directive.h"
#include "formats/xnet/common/quoting.h"
#include "formats/xnet/write/old_lines.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

static bool has_stanza(const struct section *section)
{
    return section && section->stanza < section->offsets[0];
}

static bool has_rows(const struct writer *writer, const struct part *part)
{
    return writer->graph->scopes[part->scope].count > 0;
}

static bool is_untouched(const struct writer *writer, const struct part *part)
{
    return part->origin && part->origin->column == part->attribute->column &&
           writer->origin.xnet->container.graph->scopes[part->scope].present ==
               writer->graph->scopes[part->scope].present;
}

/* Helios needs one before a multi-category, and before a category that has no rows. */
static bool needs_stanza(const struct writer *writer, const struct part *part)
{
    const struct column *column = part->attribute->column;
    if (is_untouched(writer, part))
        return has_stanza(part->origin);
    return column->dictionary || column->type.kind != KIND_CATEGORY || !has_rows(writer, part);
}

static bool print_entry(const struct writer *writer, const struct column *column,
                        struct dictionary_entry entry, struct buffer *out, struct error *err)
{
    if (!writer->rules->allow_text(column->type, entry.label, err))
        return false;
    buffer_printf(out, "%" PRId32 " ", entry.code);
    xnet_print_string(out, entry.label, '\0');
    buffer_add_text(out, writer->sink.line_ending);
    return true;
}

static bool print_old_entries(const struct writer *writer, const struct column *column,
                              const struct dictionary *before, struct old_lines *old,
                              struct buffer *out, struct error *err)
{
    for (size_t i = 0; i < dictionary_count(before); i++) {
        struct dictionary_entry was = dictionary_at(before, i);
        struct dictionary_entry entry = was;
        struct span line = xnet_old_row(old, out);
        if (!dictionary_label(column->dictionary, was.code, &entry.label))
            continue;
        if (span_equal(entry.label, was.label))
            add_span(out, line);
        else if (!print_entry(writer, column, entry, out, err))
            return false;
    }
    return true;
}

static bool is_only_code(const struct dictionary *dictionary, struct dictionary_entry entry,
                         struct error *err)
{
    int32_t code = entry.code;
    return (dictionary_code(dictionary, entry.label, &code) && code == entry.code) ||
           error_set(err, EINVAL, "XNET cannot store the label %s under two codes; rename one",
                     QUOTE(entry.label.data, entry.label.size));
}

static bool print_new_entries(const struct writer *writer, const struct column *column,
                              const struct dictionary *before, struct buffer *out,
                              struct error *err)
{
    size_t count = dictionary_count(column->dictionary);
    if (count == 0)
        return true;
    struct dictionary_entry *entries = dictionary_sorted(column->dictionary, err);
    bool ok = entries;
    for (size_t i = 0; ok && i < count; i++) {
        struct span label;
        ok = is_only_code(column->dictionary, entries[i], err) &&
             (dictionary_label(before, entries[i].code, &label) ||
              print_entry(writer, column, entries[i], out, err));
    }
    free(entries);
    return ok;
}

static bool print_stanza(const struct writer *writer, const struct part *part,
                         struct old_lines *old, struct buffer *out, struct error *err)
{
    const struct section *origin = has_stanza(part->origin) ? part->origin : NULL;
    if (origin && !xnet_old_lines_read(old, writer, origin->stanza, origin->offsets[0], err))
        return false;
    const struct column *column = part->attribute->column;
    const struct dictionary *before =
        origin && !origin->labels_from_rows ? origin->dictionary : NULL;
    size_t count = dictionary_count(column->dictionary);
    struct span header = xnet_old_row(old, out);
    if (origin && count == dictionary_count(before) &&
        strcmp(origin->name, part->attribute->name) == 0) {
        add_span(out, header);
    } else {
        xnet_print_dictionary_directive(out, part->scope, part->attribute->name, count);
        buffer_add_text(out, writer->sink.line_ending);
    }
    return print_old_entries(writer, column, before, old, out, err) &&
           print_new_entries(writer, column, before, out, err) && buffer_ok(out, err);
}

/* Legacy XNET has no stanza: a label exists only in the rows that use it. */
static bool refuse_unused_labels(const struct part *part, struct error *err)
{
    const struct column *column = part->attribute->column;
    const struct column *before = part->basis ? part->basis->column : NULL;
    if (!before || before->dictionary == column->dictionary || before->slots != column->slots)
        return true;
    for (size_t i = 0; i < blocks_for(column->slots); i++) {
        if (!column_block_same(column, before, i))
            return true;
    }
    for (size_t i = 0; i < dictionary_count(column->dictionary); i++) {
        struct dictionary_entry entry = dictionary_at(column->dictionary, i);
        struct span label;
        if (!dictionary_label(before->dictionary, entry.code, &label))
            return error_set(err, EINVAL,
                             "legacy XNET cannot store the label %s while no row has it; write it "
                             "to the column, or convert to XNET 1.0.0 or ZXNet",
                             QUOTE(entry.label.data, entry.label.size));
    }
    return true;
}

bool xnet_write_dictionary(struct writer *writer, const struct part *part, struct error *err)
{
    if (!part->attribute || !kind_has_labels(part->attribute->column->type.kind))
        return true;
    if (writer->legacy)
        return refuse_unused_labels(part, err);
    if (!needs_stanza(writer, part))
        return true;
    const struct section *basis = part->basis;
    if (has_stanza(basis) && basis->column->dictionary == part->attribute->column->dictionary &&
        strcmp(basis->name, part->attribute->name) == 0) {
        xnet_sink_copy(&writer->sink, writer->basis.xnet, basis->stanza, basis->offsets[0]);
        return true;
    }
    struct old_lines old = {0};
    struct buffer out = {0};
    bool ok = print_stanza(writer, part, &old, &out, err);
    if (ok)
        xnet_write_lines(&writer->sink, &out);
    buffer_free(&old.bytes);
    buffer_free(&out);
    return ok;
}
