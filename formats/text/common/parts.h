/*
 * Parsed text, as a tree of parts that know where they lie in it. A part is an XML element or
 * attribute, a GML key with its value, a JSON member or item, or a comment.
 */
#ifndef FORMATS_TEXT_COMMON_PARTS_H
#define FORMATS_TEXT_COMMON_PARTS_H

#include "formats/text/common/shape.h"

/* Parts are numbered in the order of the text. Number 0 is the whole text, and also means none. */
#define WHOLE_TEXT 0
#define NO_PART 0
#define FIRST_PART 1

enum part_form {
    PART_VALUE,
    PART_GROUP, /* an element, or what is in brackets */
    PART_ATTRIBUTE,
    PART_COMMENT,
};

struct part {
    uint32_t start, end;
    uint32_t name, name_end;   /* as spelled */
    uint32_t inner, inner_end; /* a value's token; otherwise what the brackets or quotes enclose */
    uint32_t text, text_end;   /* what it reads as: in the text, or if `decoded` in `decodings` */
    uint32_t parent, child, last_child, next;
    uint8_t form;
    uint8_t shape;
    bool decoded;
    uint8_t use; /* an enum part_use, once the fields of a record are known */
};

/* Starts as {0}, and can be used again. */
struct parsed {
    struct span text; /* borrowed */
    struct buffer parts;
    struct buffer decodings;
    uint32_t open; /* the group that new parts go in */
    unsigned depth;
    size_t fault;    /* after a failure, where the text is wrong */
    void *parser;    /* a shared object that the syntax keeps from one text to the next */
    bool whole_file; /* it is a file without its records, and not one record */
};

static inline struct part *part_at(const struct parsed *parsed, uint32_t part)
{
    return (struct part *)(void *)parsed->parts.data + part;
}

static inline uint32_t parsed_count(const struct parsed *parsed)
{
    return (uint32_t)(parsed->parts.size / sizeof(struct part));
}

#define FOR_CHILDREN(child_part, parsed, parent_part)                                              \
    for (uint32_t child_part = part_at(parsed, parent_part)->child; (child_part) != NO_PART;       \
         (child_part) = part_at(parsed, child_part)->next)

static inline struct span parsed_range(const struct parsed *parsed, uint32_t start, uint32_t end)
{
    return (struct span){parsed->text.data + start, end - start};
}

static inline struct span part_name(const struct parsed *parsed, uint32_t part)
{
    return parsed_range(parsed, part_at(parsed, part)->name, part_at(parsed, part)->name_end);
}

static inline struct span part_inner(const struct parsed *parsed, uint32_t part)
{
    return parsed_range(parsed, part_at(parsed, part)->inner, part_at(parsed, part)->inner_end);
}

static inline struct span part_text(const struct parsed *parsed, uint32_t part)
{
    const struct part *own = part_at(parsed, part);
    if (!own->decoded || own->text == own->text_end)
        return own->decoded ? span_of("") : parsed_range(parsed, own->text, own->text_end);
    return (struct span){parsed->decodings.data + own->text, own->text_end - own->text};
}

struct span parsed_space_before(const struct parsed *parsed, uint32_t at);
/* The last child of that form with that name, as spelled. */
uint32_t part_child(const struct parsed *parsed, uint32_t parent, enum part_form form,
                    const char *name);

/* For parsers. Those that fail have set `err` and `fault`. */

MUST_CHECK bool parsed_begin(struct parsed *parsed, struct span text, struct error *err);
/* The new part is good until the next is added. A group stays open until parsed_close. */
struct part *parsed_add(struct parsed *parsed, enum part_form form, size_t start,
                        struct error *err);
struct part *parsed_close(struct parsed *parsed, size_t inner_end, size_t end);
bool parsed_refuse(struct parsed *parsed, size_t fault, struct error *err, const char *format, ...)
    PRINTF_LIKE(4, 5);
void parsed_free(struct parsed *parsed);

#endif
