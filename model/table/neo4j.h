/* The headings of neo4j-admin's import files: NAME:TYPE, as in born:int or :START_ID(Person). */
#ifndef MODEL_TABLE_NEO4J_H
#define MODEL_TABLE_NEO4J_H

#include "model/graph/type.h"
#include "model/table/headings.h"

struct neo4j_field {
    struct span name; /* of the attribute; may be empty */
    enum role role;
    struct type type;     /* of dimension 0 if the cells decide */
    struct span id_space; /* ids are unique only within one; may be empty */
};

/* False for a heading without a type that Neo4j knows. */
bool neo4j_parse(struct span heading, struct neo4j_field *field);
/* The first column of a plain header with this role. */
bool neo4j_find(struct span header, enum role role, size_t *column);

#endif
