#include "formats/nexus/extras.h"

#include "formats/format.h"
#include "model/base/lines.h"

#define TABLE_PREFIX "catalog."

bool nexus_table_is_extra(const char *table)
{
    return !strstr(table, "_id_to_name") && !strstr(table, "_name_to_id") &&
           strcmp(table, "metadata") != 0 && strcmp(table, "statistics") != 0;
}

static bool is_extra(const char *chunk)
{
    return span_starts_with(span_of(chunk), TABLE_PREFIX) &&
           nexus_table_is_extra(chunk + strlen(TABLE_PREFIX));
}

void nexus_tell_table_left(struct catalog_table table, const struct notices *notices)
{
    if (table.count > 0 && nexus_table_is_extra(table.name))
        notice(notices, "the catalog's table %s is not converted (%zu in all); chunks/ shows it",
               QUOTE(table.name, strlen(table.name)), table.count);
}

bool nexus_list_extras(const struct container *container, struct buffer *out, struct error *err)
{
    struct buffer text = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < container->chunk_count; i++) {
        const char *name = container->chunks[i].name;
        if (!is_extra(name) || !(ok = container_read_chunk(container, i, &text, err)))
            continue;
        struct span rest = buffer_span(&text);
        for (text_cut(&rest, '\n'); rest.size > 0;) { /* past the header */
            struct span row = text_cut(&rest, '\n');
            buffer_printf(out, "chunks/%s: ", name);
            buffer_add(out, row.data, row.size);
            buffer_add_char(out, '\n');
        }
    }
    buffer_free(&text);
    return ok;
}
