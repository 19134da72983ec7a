/* To add a file to the tree, give it a row here and a printer in fs/content/short_text.c. */
#include "fs/paths/kinds.h"

#define NODES (1 << SCOPE_NODES)
#define EDGES (1 << SCOPE_EDGES)
#define GRAPH (1 << SCOPE_GRAPH)
#define FOLDER (DIRECTORY | TAKES_SCRATCH)
#define ELEMENT_LINES (EDITABLE | HAS_ROWS | GROWS)
#define PARTIAL_EDIT (EDITABLE | UNLISTED | READS_EMPTY)

const struct kind_row place_kinds[PLACE_KINDS] = {
    [PLACE_ROOT] = {.traits = FOLDER},
    [PLACE_CONTROL] = {".heliosfs", PLACE_ROOT, .traits = DIRECTORY | UNLISTED | OF_MOUNT},
    [PLACE_README] = {.name = "README", .parent = PLACE_ROOT},
    [PLACE_CHUNKS] = {"chunks", PLACE_ROOT, .traits = FOLDER | NEEDS_CONTAINER},
    [PLACE_INFO] = {.name = "info", .parent = PLACE_ROOT},
    [PLACE_PICTURE] = {"picture.svg", PLACE_ROOT, .traits = UNLISTED | COSTLY},
    [PLACE_SCOPE] = {NULL, PLACE_ROOT, .traits = FOLDER},
    [PLACE_KEYS] = {"key", PLACE_ROOT, .traits = DIRECTORY | HOLDS_VIEWS},
    [PLACE_WHERE] = {"where", PLACE_ROOT, .traits = DIRECTORY | HOLDS_VIEWS},
    [PLACE_WHERE_EDGE] = {"where-edge", PLACE_ROOT, .traits = DIRECTORY | HOLDS_VIEWS},
    [PLACE_AROUND] = {"around", PLACE_ROOT, .traits = DIRECTORY | HOLDS_VIEWS},
    [PLACE_HOPS] = {NULL, PLACE_AROUND, .traits = DIRECTORY | HOLDS_VIEWS},

    [PLACE_ATTRS] = {"attrs", PLACE_SCOPE, .traits = FOLDER},
    [PLACE_BY_ID] = {"by-id", PLACE_SCOPE, FOLDER | UNLISTED, .scopes = NODES | EDGES},
    [PLACE_CATEGORIES] = {"categories", PLACE_SCOPE, .traits = FOLDER},
    [PLACE_COUNT] = {"count", PLACE_SCOPE, .scopes = NODES | EDGES},
    [PLACE_DERIVED] = {"derived", PLACE_SCOPE, DIRECTORY | UNLISTED, .scopes = NODES},
    [PLACE_DIRECTED] = {"directed", PLACE_SCOPE, EDITABLE, GRAPH, FORM_DIRECTED},
    [PLACE_IDS] = {"ids", PLACE_SCOPE, ELEMENT_LINES, NODES | EDGES, FORM_NODE_IDS},
    [PLACE_LIST] = {"list", PLACE_SCOPE, ELEMENT_LINES, EDGES, FORM_EDGE_LIST},
    [PLACE_MERGE] = {"merge", PLACE_SCOPE, PARTIAL_EDIT, NODES, FORM_MERGE},
    [PLACE_REMOVE] = {"remove", PLACE_SCOPE, PARTIAL_EDIT, NODES | EDGES, FORM_REMOVE},
    [PLACE_REMOVE_WHERE] = {"remove-where", PLACE_SCOPE, PARTIAL_EDIT, NODES | EDGES,
                            FORM_REMOVE_WHERE},
    [PLACE_SCHEMA] = {"schema", PLACE_SCOPE, EDITABLE, .form = FORM_SCHEMA},
    [PLACE_SUMMARY] = {"summary.tsv", PLACE_SCOPE, UNLISTED | COSTLY, .scopes = NODES | EDGES},
    [PLACE_TABLE] = {"table.tsv", PLACE_SCOPE, ELEMENT_LINES, NODES | EDGES, FORM_TABLE},
    [PLACE_UPDATE] = {"update", PLACE_SCOPE, PARTIAL_EDIT, NODES | EDGES, FORM_UPDATE},
    [PLACE_ATTRIBUTE] = {NULL, PLACE_ATTRS, EDITABLE | OF_ATTRIBUTE | HAS_ROWS,
                         .form = FORM_COLUMN},
    [PLACE_DICTIONARY] = {NULL, PLACE_CATEGORIES, EDITABLE | OF_ATTRIBUTE, .form = FORM_CATEGORIES},
    [PLACE_DERIVED_COLUMN] = {NULL, PLACE_DERIVED, .traits = HAS_ROWS | COSTLY},
    [PLACE_CHUNK] = {NULL, PLACE_CHUNKS, .traits = NEEDS_CONTAINER},

    [PLACE_ELEMENT] = {NULL, PLACE_BY_ID, .traits = FOLDER | IN_ELEMENT},
    [PLACE_ELEMENT_ATTRS] = {"attrs", PLACE_ELEMENT, .traits = FOLDER | IN_ELEMENT},
    [PLACE_VALUE] = {NULL, PLACE_ELEMENT_ATTRS, EDITABLE | IN_ELEMENT | OF_ATTRIBUTE,
                     .form = FORM_VALUE},
    [PLACE_DEGREE] = {"degree", PLACE_ELEMENT, IN_ELEMENT | NEEDS_ADJACENCY, .scopes = NODES},
    [PLACE_IN] = {"in", PLACE_ELEMENT, IN_ELEMENT | NEEDS_ADJACENCY, .scopes = NODES},
    [PLACE_NEIGHBORS] = {"neighbors", PLACE_ELEMENT, IN_ELEMENT | NEEDS_ADJACENCY, .scopes = NODES},
    [PLACE_OUT] = {"out", PLACE_ELEMENT, IN_ELEMENT | NEEDS_ADJACENCY, .scopes = NODES},
    [PLACE_SOURCE] = {"source", PLACE_ELEMENT, EDITABLE | IN_ELEMENT, EDGES, FORM_SOURCE},
    [PLACE_TARGET] = {"target", PLACE_ELEMENT, EDITABLE | IN_ELEMENT, EDGES, FORM_TARGET},

    [PLACE_ERRORS] = {"errors", PLACE_CONTROL, .traits = OF_MOUNT},
    [PLACE_HISTORY] = {"history", PLACE_CONTROL, .traits = DIRECTORY | UNLISTED | OF_MOUNT},
    [PLACE_LOG] = {"log", PLACE_CONTROL, .traits = UNLISTED | OF_MOUNT},
    [PLACE_REFUSED] = {"refused", PLACE_CONTROL, .traits = DIRECTORY | OF_MOUNT},
    [PLACE_STATUS] = {"status", PLACE_CONTROL, .traits = OF_MOUNT},
    [PLACE_LOOSE] = {.parent = PLACE_LOOSE},
};
