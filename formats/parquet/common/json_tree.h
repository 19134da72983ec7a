/* Parses JSON into json-c's tree, refusing text that the tree would not hold exactly. */
#ifndef FORMATS_PARQUET_COMMON_JSON_TREE_H
#define FORMATS_PARQUET_COMMON_JSON_TREE_H

#include "model/base/buffer.h"

struct json_object;
struct json_tokener;

/* Starts as {0}. */
struct pq_json_parser {
    struct json_tokener *tokener;
    bool out_of_memory;
};

/* False unless the tree stands for `text` exactly. JSON's null is NULL. */
MUST_CHECK bool pq_json_parse(struct pq_json_parser *parser, struct span text,
                              struct json_object **value);
void pq_json_parser_free(struct pq_json_parser *parser);

#endif
