#include "model/table/headings.h"

#include "model/base/bounds.h"
#include "model/table/cells.h"
#include "model/values/scalar.h"

#include <errno.h>
#include <stdlib.h>

#define ATTRIBUTE_PREFIX "attrs/"

bool heading_is_unnamed(struct span heading)
{
    return text_blank(heading) || span_equal(heading, span_of("Unnamed: 0"));
}

enum role heading_role(struct span heading, size_t column)
{
    if (column == 0 && heading_is_unnamed(heading))
        return ROLE_ROW_NUMBER;
    return text_blank(heading) ? ROLE_NONE : ROLE_ATTRIBUTE;
}

struct span heading_spelling(struct span heading)
{
    if (span_starts_with(heading, ATTRIBUTE_PREFIX))
        return span_after(heading, strlen(ATTRIBUTE_PREFIX));
    return span_after(heading, span_starts_with(heading, "\\\""));
}

bool table_header_reserve(struct table_header *header, struct span line, struct error *err)
{
    header->headings = bounded_calloc(text_count(line, '\t') + 1, sizeof *header->headings);
    return header->headings || error_memory(err);
}

bool table_header_fit(const struct table_header *header, struct span row,
                      struct span keys[ROLE_ATTRIBUTE], struct error *err)
{
    for (enum role key = ROLE_ID; key < ROLE_ATTRIBUTE; key++)
        keys[key] = span_of("");
    for (size_t i = 0; row.size > 0; i++) {
        struct span cell = cells_cut(&row);
        enum role role = i < header->count ? header->headings[i].role : ROLE_NONE;
        if (role < ROLE_ATTRIBUTE && !text_blank(cell))
            keys[role] = cell;
        if (role < ROLE_ROW_NUMBER || text_blank(cell) ||
            (role == ROLE_ROW_NUMBER &&
             scalar_parse(KIND_U64, text_trim(cell), &(union scalar){0})))
            continue;
        return error_set(err, EINVAL, "cell %zu, %s, has no heading; name its column, %s", i + 1,
                         QUOTE(cell.data, cell.size),
                         i == header->count ? "put quotes around a cell that has a separator in "
                                              "it, or leave out R's row names"
                                            : "or remove the cell");
    }
    return true;
}

void table_header_free(struct table_header *header)
{
    for (size_t i = 0; i < header->count; i++)
        free(header->headings[i].name);
    free(header->headings);
    *header = (struct table_header){0};
}
