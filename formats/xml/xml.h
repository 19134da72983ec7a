/* XML as parts, for GraphML and GEXF. expat parses it; namespaces are told by their prefixes. */
#ifndef FORMATS_XML_XML_H
#define FORMATS_XML_XML_H

#include "formats/text/common/syntax.h"

/* parse.c. No DTD is read, and none may declare entities or attributes. */

MUST_CHECK bool xml_parse(struct parsed *parsed, struct span text, struct error *err);
/* Whether text would be well-formed inside the frame's root element. */
MUST_CHECK bool xml_check_fragment(const struct parsed *frame, struct span fragment,
                                   struct error *err);

/* cut.c */

bool xml_probe(struct span head, const char *root);
struct span xml_stated_encoding(struct span head);
/* Records are in the root's first `graph`, and with `in_lists` in its `nodes` and `edges`. */
struct step xml_cut(struct cutter *cutter, struct span rest, bool in_lists);

/* elements.c */

static inline struct span xml_local_name(struct span name)
{
    for (size_t at = 0; at < name.size; at++)
        if (name.data[at] == ':')
            return span_after(name, at + 1);
    return name;
}

/* An element's name, if it has the prefix of its parent. Otherwise, or for another part, empty. */
struct span xml_own_name(const struct parsed *parsed, uint32_t part);

static inline bool xml_is(const struct parsed *parsed, uint32_t part, const char *name)
{
    return span_equal(xml_own_name(parsed, part), span_of(name));
}

uint32_t xml_root(const struct parsed *frame);
uint32_t xml_child(const struct parsed *parsed, uint32_t parent, const char *name); /* the first */
uint32_t xml_graph(const struct parsed *frame);
uint32_t xml_attribute(const struct parsed *parsed, uint32_t element, const char *name);
/* Its data is NULL if there is no such attribute. */
struct span xml_attribute_text(const struct parsed *parsed, uint32_t element, const char *name);
bool xml_attribute_is(const struct parsed *parsed, uint32_t element, const char *name,
                      const char *text);
/* Marks all of an element's attributes as used, and the element as partly so. */
void xml_use_attributes(struct record *record, uint32_t element);
/* Refuses a frame that has no graph, and tells of one that has several. */
MUST_CHECK bool xml_check_graph(const struct layout *layout, const struct notices *notices,
                                struct error *err);
/* With the root's prefix. */
void xml_print_empty_record(const struct layout *layout, enum scope scope, struct buffer *out);

/* change.c */

bool xml_allow_text(struct type type, struct span text, struct error *err); /* for rules */
/* Escapes text for an attribute in double quotes, which suits an element too. */
void xml_add_escaped(struct buffer *out, struct span text);

/* Like edits_child and edits_add, for an element with the prefix of its parent. */
uint32_t xml_kept_child(struct edits *edits, uint32_t parent, const char *name);
uint32_t xml_add(struct edits *edits, uint32_t parent, uint32_t after, const char *name);
/* The last child with one of these names, which end in NULL. */
uint32_t xml_last_of(const struct edits *edits, uint32_t parent, const char *const *names);
/* These escape the text. What reads as that already is left as it is. */
void xml_set_attribute(struct edits *edits, uint32_t element, struct span name, struct span text);
void xml_set_text(struct edits *edits, uint32_t element, struct spelled value);
/* Gives a new element its attributes, in the order that `model` has them. */
void xml_set_attributes(struct edits *edits, uint32_t element, uint32_t model,
                        const char *const (*pairs)[2], size_t count);
/* Only if the element has that attribute. */
void xml_update_count(struct edits *edits, uint32_t element, const char *name, uint64_t count);

#endif
