/* The names that a mistyped one most likely meant, for messages. */
#ifndef MODEL_QUERY_NEAREST_H
#define MODEL_QUERY_NEAREST_H

#include "model/graph/graph.h"

#define NEAREST_MAX 3

/* Holds no memory. Borrows the wanted name. */
struct nearest {
    struct span wanted;
    uint64_t places[256]; /* for each byte, a bit for each place where `wanted` has it */
    size_t count;
    struct near_name {
        size_t distance;
        struct excerpt name;
    } names[NEAREST_MAX]; /* nearest first, then in the order offered */
};

void nearest_start(struct nearest *nearest, struct span wanted);
/* Keeps it if it is a few typing slips away, whatever the case, or contains the wanted name. */
void nearest_offer(struct nearest *nearest, struct span name);
void nearest_offer_attributes(struct nearest *nearest, const struct elements *elements);
/* The string ids of those that are present. What cannot be read is passed over. */
void nearest_offer_ids(struct nearest *nearest, const struct elements *elements);

/* Ends the message with `; did you mean "a" or "b"?`, or with "; " and `otherwise`. Gives false. */
bool nearest_suggest(const struct nearest *nearest, const char *otherwise, struct error *err);
/* All three steps in one call. */
bool nearest_suggest_attributes(const struct elements *elements, struct span wanted,
                                const char *otherwise, struct error *err);
bool nearest_suggest_ids(const struct elements *elements, struct span wanted, const char *otherwise,
                         struct error *err);

#endif
