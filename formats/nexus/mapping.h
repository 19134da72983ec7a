/* How Nexus's labels, relationship types and properties appear as attributes, in both layouts. */
#ifndef FORMATS_NEXUS_MAPPING_H
#define FORMATS_NEXUS_MAPPING_H

#include "formats/nexus/census.h"
#include "model/graph/rules.h"

#define LABELS_NAME "_labels"
#define TYPE_NAME "_type"
#define LABELS_TYPE ((struct type){KIND_MULTICATEGORY, 1})
#define TYPE_TYPE ((struct type){KIND_CATEGORY, 1})
#define LABELS_MAX 64
#define DEFAULT_TYPE "RELATED_TO"
/* With more keys than this, reading all properties again for each would be quadratic. */
#define KEYS_UNINDEXED_MAX 32

extern const struct rules nexus_rules;

const char *mapping_noun(enum scope scope);     /* "node" or "relationship" */
const char *mapping_tag_name(enum scope scope); /* LABELS_NAME or TYPE_NAME */
/* Of that attribute, which every graph that passed the rules has. Borrowed. */
const struct column *mapping_tags(const struct graph *graph, enum scope scope);
/* The property key that any other attribute stands for. */
const char *mapping_key(const char *attribute);
/* The reverse; NULL if `storage` failed, or for a key that no attribute can stand for. */
const char *mapping_attribute(enum scope scope, struct span key, struct buffer *storage);
void mapping_tell_unshown(struct span key, const struct notices *notices); /* of such a key */

void mapping_add_labels(struct block_builder *builder, uint64_t bits);
uint64_t mapping_label_bits(const struct block *labels, uint32_t row); /* codes below 64 only */

#endif
