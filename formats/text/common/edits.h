/*
 * Changes to parsed text. They are noted on its parts, and then turned into patches that leave
 * every other byte alone. A new part is laid out like its neighbours.
 */
#ifndef FORMATS_TEXT_COMMON_EDITS_H
#define FORMATS_TEXT_COMMON_EDITS_H

#include "formats/text/common/parts.h"
#include "model/graph/graph.h"

/* A syntax's punctuation. */
struct notation {
    bool tags;            /* XML's, and then the rest does not apply */
    bool commas;          /* between parts */
    const char *gap;      /* between a name and its value, where no neighbour shows it */
    const char *brackets; /* of a group */
};

/* How a file is laid out, for new parts that have no neighbour. */
struct style {
    struct span margin; /* a line end and the indentation of the text's first line; or empty */
    struct span indent; /* of each level */
    bool multiline;     /* the parts in a group have a line each */
    bool ascii_only;    /* other characters must be escaped */
    bool crowded;       /* somewhere no space parts a record from what is before it */
};

struct slice {
    size_t start, size;
};

enum part_fate {
    FATE_KEPT,
    FATE_REMOVED,
    FATE_ADDED,
};

struct part_edit {
    struct slice name, value; /* in `texts` */
    uint8_t fate;
    uint8_t records; /* 1 + a scope, if it only marks where that scope's new records go */
    bool has_name, has_value;
    bool touched; /* it changed, or something in it did */
};

/* Starts as {0}, and can be used again. Running out of memory is noticed by edits_render. */
struct edits {
    struct parsed now; /* with the new parts too; only `parts` is its own */
    uint32_t old_count;
    const struct notation *notation;
    struct style style;
    struct buffer changes; /* a struct part_edit for each part */
    struct buffer texts;
    struct buffer scratch; /* for the syntax */
};

MUST_CHECK bool edits_begin(struct edits *edits, const struct parsed *parsed,
                            const struct notation *notation, struct style style, struct error *err);
void edits_free(struct edits *edits);

static inline struct part_edit *edit_of(const struct edits *edits, uint32_t part)
{
    return (struct part_edit *)(void *)edits->changes.data + part;
}

static inline bool edits_keep(const struct edits *edits, uint32_t part)
{
    return edit_of(edits, part)->fate != FATE_REMOVED;
}

struct span edits_name(const struct edits *edits, uint32_t part);
/* The last child of that form and name that is not removed. */
uint32_t edits_child(const struct edits *edits, uint32_t parent, enum part_form form,
                     struct span name);
/* The last old or new child that is no comment or attribute. */
uint32_t edits_last_child(const struct edits *edits, uint32_t parent);

/* Names and values are given as they are to be spelled. Nothing is done to NO_PART. */
void edits_set_value(struct edits *edits, uint32_t part, struct span value);
void edits_set_name(struct edits *edits, uint32_t part, struct span name);
void edits_remove(struct edits *edits, uint32_t part);
/* Removes each group inside a record that has lost all its parts. */
void edits_remove_emptied(struct edits *edits);
/* After the child `after`, or first if that is NO_PART. NO_PART if memory ran out. */
uint32_t edits_add(struct edits *edits, uint32_t parent, uint32_t after, enum part_form form,
                   struct span name);
uint32_t edits_append(struct edits *edits, uint32_t parent, enum part_form form, struct span name);
void edits_append_records(struct edits *edits, uint32_t parent, enum scope scope);

/* Replaces a range of the old text. With `records`, its text goes before each of those. */
struct patch {
    uint64_t start, end;
    size_t text;          /* in patches.texts */
    uint32_t order;       /* among those at one place */
    uint32_t size : 30;   /* less than TEXT_RECORD_MAX */
    uint32_t records : 2; /* as in part_edit */
};

struct patches {
    struct buffer list;
    struct buffer texts;
};

static inline size_t patch_count(const struct patches *patches)
{
    return patches->list.size / sizeof(struct patch);
}

static inline struct patch *patch_at(const struct patches *patches, size_t index)
{
    return (struct patch *)(void *)patches->list.data + index;
}

static inline struct span patch_text(const struct patches *patches, const struct patch *patch)
{
    return patch->size > 0 ? (struct span){patches->texts.data + patch->text, patch->size}
                           : span_of("");
}

void patches_add(struct patches *patches, struct patch patch, struct span text);
MUST_CHECK bool patches_ok(const struct patches *patches, struct error *err);
void patches_free(struct patches *patches);

/* render.c: adds the patches in order, for a text that starts at `offset`. */
MUST_CHECK bool edits_render(struct edits *edits, uint64_t offset, struct patches *patches,
                             struct error *err);

#endif
