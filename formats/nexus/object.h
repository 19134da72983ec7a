/* Parses an element's JSON properties in one pass, with no tree, as strictly as the server does. */
#ifndef FORMATS_NEXUS_OBJECT_H
#define FORMATS_NEXUS_OBJECT_H

#include "model/graph/block.h"

struct object_member {
    struct span key;   /* between its quotes, still escaped */
    struct span value; /* as spelled */
    enum kind kind;    /* bool, i64, f64 or string; json for anything else */
    bool key_escaped;
};

/* Sets `members` to its struct object_member. False if it is no object, or `members` failed. */
bool object_scan(struct span text, struct buffer *members);

#define SHAPE_MEMBERS_MAX 16
#define SHAPE_WORDS_MAX 48

/* An object's keys and kinds. Neighbours tend to share them, and matching beats parsing. */
struct object_shape {
    size_t count; /* of members; 0 matches nothing */
    uint8_t kinds[SHAPE_MEMBERS_MAX];
    size_t sizes[SHAPE_MEMBERS_MAX]; /* of the text before each value */
    uint64_t words[SHAPE_WORDS_MAX]; /* those texts, each padded to whole words */
};

/* From an object that was just scanned. If it is too wide, the shape matches nothing. */
void object_shape_learn(struct object_shape *shape, struct span text, const struct buffer *members);
/*
 * Whether `text` is an object with these keys and kinds; if so, `values` has their values. The
 * bytes up to `end` can be read, and it may take eight beyond the object to match.
 */
bool object_shape_matches(const struct object_shape *shape, struct span text, const char *end,
                          struct span values[SHAPE_MEMBERS_MAX]);

/* Whether `text` is one value that an object can hold, and its kind. */
bool object_value_kind(struct span text, enum kind *kind);
void object_unescape(struct buffer *out, struct span escaped); /* of a scanned string */
/* The key itself: a part of the object's text, or else in `storage`. */
struct span object_key(const struct object_member *member, struct buffer *storage);

/* A cell that is not missing. Refuses what JSON cannot hold. */
MUST_CHECK bool object_add_value(struct buffer *out, enum kind kind, struct cell cell,
                                 struct error *err);

static inline size_t object_member_count(const struct buffer *members)
{
    return members->size / sizeof(struct object_member);
}

static inline const struct object_member *object_member_at(const struct buffer *members, size_t i)
{
    return (const struct object_member *)members->data + i;
}

#endif
