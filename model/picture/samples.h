/* An attribute's values at the marks or links of a scene, whatever type they are stored in. */
#ifndef MODEL_PICTURE_SAMPLES_H
#define MODEL_PICTURE_SAMPLES_H

#include "model/picture/scene.h"

#define SAMPLE_NUMBERS 4

struct sample {
    struct text text; /* empty if it is missing */
    uint64_t hash;    /* of the whole text */
    size_t count; /* its first numbers, if it is a list of them such as 1 2, [1,2] or rgb(1,2,3) */
    double numbers[SAMPLE_NUMBERS]; /* finite */
};

struct samples {
    const struct scene *scene;
    enum scope scope;
    size_t count;        /* the scene's nodes, or its links */
    struct sample *list; /* room for that many */
    const char *name;    /* of the attribute that was read */
};

MUST_CHECK bool samples_read_column(struct samples *samples, const struct column *column,
                                    struct error *err);

/* Puts the samples to use and returns true, or leaves the scene as it is. */
typedef bool samples_user(struct scene *scene, const struct samples *samples);

/*
 * Offers attributes to `use` until it takes one, unless `*taken` is set already. `names` ends with
 * NULL, and matches in any case. A name such as "x+y" joins one number from each attribute.
 */
MUST_CHECK bool samples_offer(struct scene *scene, struct samples *samples,
                              const char *const *names, samples_user *use, bool *taken,
                              struct error *err);

#endif
