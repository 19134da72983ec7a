/*
 * Most records of a large file have the markup of an earlier one byte for byte. What expat made of
 * that one then holds for them too, as long as their values have nothing that XML gives a meaning.
 */
#ifndef FORMATS_XML_PATTERN_H
#define FORMATS_XML_PATTERN_H

#include "formats/text/common/parts.h"

/* A record that expat has parsed, with its values as blanks. Starts as {0}, which fits nothing. */
struct xml_pattern {
    struct buffer text, parts, decodings;
    struct buffer blanks;   /* in the order of the text */
    struct buffer bearings; /* for each part, how many blanks come before its places */
    struct buffer shifts;   /* scratch: how far the text has moved after so many blanks */
};

/* Leaves a pattern that fits nothing if the record has comments, or memory runs out. */
void xml_pattern_learn(struct xml_pattern *pattern, const struct parsed *parsed);
/* If the text fits, gives `parsed`, which has just begun on it, the parts that expat would. */
bool xml_pattern_apply(struct xml_pattern *pattern, struct parsed *parsed);
void xml_pattern_free(struct xml_pattern *pattern);

#endif
