#include "formats/nexus/extras.h"

#include "formats/extras.h"
#include "model/lines.h"

static bool is_extra(const char *name)
{
    static const char *const derived[] = {"_id_to_name", "_name_to_id", ".metadata", ".statistics"};
    for (size_t i = 0; i < sizeof derived / sizeof *derived; i++)
        if (strstr(name, derived[i]))
            return false;
    return span_starts_with(span_of(name), "catalog.");
}

bool nexus_list_extras(const struct container *container, struct buffer *out, struct error *err)
{
    struct buffer text = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < container->chunk_count; i++) {
        const char *name = container->chunks[i].name;
        if (!is_extra(name) || !(ok = extras_read_chunk(container, i, &text, err)))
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
