/* A table's header: which columns identify a row, and which are attributes. None sets err->line. */
#ifndef MODEL_TABLE_HEADINGS_H
#define MODEL_TABLE_HEADINGS_H

#include "model/base/buffer.h"

enum role {
    ROLE_ID,
    ROLE_SOURCE,
    ROLE_TARGET,
    ROLE_ATTRIBUTE,
    ROLE_IGNORED,
    ROLE_ROW_NUMBER, /* the unnamed index that pandas puts first */
    ROLE_NONE,       /* no heading, so its cells must be empty */
};

struct heading {
    enum role role;
    char *name; /* of the attribute, which may be new */
};

/* Starts as {0}, and is to be freed also after a refusal. */
struct table_header {
    struct heading *headings;
    size_t count;
    bool has[ROLE_ATTRIBUTE]; /* which key columns there are */
};

/* Makes room for a heading for each cell of the plain row `line`. */
MUST_CHECK bool table_header_reserve(struct table_header *header, struct span line,
                                     struct error *err);
/* Checks that a plain row fits under the header, and finds its key cells, which may be empty. */
MUST_CHECK bool table_header_fit(const struct table_header *header, struct span row,
                                 struct span keys[ROLE_ATTRIBUTE], struct error *err);
void table_header_free(struct table_header *header);

/* As pandas and R head a column of row numbers. */
bool heading_is_unnamed(struct span heading);
/* The role of a column that is no key. */
enum role heading_role(struct span heading, size_t column);
/* The attribute's spelling in one of the tree's own headings; undoes name_print_header. */
struct span heading_spelling(struct span heading);

#endif
