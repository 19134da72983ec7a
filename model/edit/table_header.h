/* What each column of a plain table is for. None of these sets err->line. */
#ifndef MODEL_EDIT_TABLE_HEADER_H
#define MODEL_EDIT_TABLE_HEADER_H

#include "model/graph.h"

enum role {
    ROLE_ID,
    ROLE_SOURCE,
    ROLE_TARGET,
    ROLE_ATTRIBUTE,
    ROLE_ROW_NUMBER, /* the unnamed index that pandas puts first */
    ROLE_NONE,       /* no header, so its cells must be empty */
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

MUST_CHECK bool table_header_parse(struct table_header *header, const struct graph *graph,
                                   enum scope scope, struct span line, struct error *err);
/* Checks that a row fits under the header, and finds its id cell, which may be empty. */
MUST_CHECK bool table_header_fit(const struct table_header *header, struct span row,
                                 struct span *id, struct error *err);
void table_header_free(struct table_header *header);
/* Says which column a refusal is about. Returns false. */
bool refusal_in_column(const struct heading *heading, struct error *err);

#endif
