#include "fs/paths/root.h"

#include "model/base/hash.h"

#include <search.h>
#include <stdlib.h>

#define SWEEP_MIN 256

struct root *root_original(void)
{
    static struct root original = {.shared.references = 1, .kind = ROOT_ORIGINAL, .hash = 1};
    return &original;
}

static int compare_roots(const void *left, const void *right)
{
    const struct root *a = left;
    const struct root *b = right;
    const uint64_t keys[2][5] = {
        {a->kind, (uintptr_t)a->parent, a->edit, a->step.kind, a->step.hops},
        {b->kind, (uintptr_t)b->parent, b->edit, b->step.kind, b->step.hops},
    };
    int order = memcmp(keys[0], keys[1], sizeof keys[0]);
    return order != 0 ? order : strcmp(a->step.name, b->step.name);
}

static void destroy_root(void *object)
{
    struct root *root = object;
    release(root->parent);
    buffer_free(&root->reads);
    free(root);
}

static struct root *find_or_add(struct roots *roots, const struct root *wanted)
{
    struct root **found = tfind(wanted, &roots->by_path, compare_roots);
    if (found)
        return *found;
    size_t name_size = strlen(wanted->step.name) + 1;
    struct root *root = malloc(sizeof *root + name_size);
    if (!root)
        return NULL;
    *root = (struct root){.kind = wanted->kind,
                          .parent = retain(wanted->parent),
                          .step = wanted->step,
                          .edit = wanted->edit};
    shared_init(&root->shared, destroy_root);
    root->step.name = memcpy(root + 1, wanted->step.name, name_size);
    uint64_t seed = hash_mix(hash_mix(root->parent ? root->parent->hash : 0) ^ root->edit);
    seed = hash_mix(hash_mix(seed ^ root->step.hops) ^ (root->kind << 8 | root->step.kind));
    root->hash = hash_span(span_of(root->step.name), seed);
    if (!tsearch(root, &roots->by_path, compare_roots)) {
        release(root);
        return NULL;
    }
    LIST_INSERT_HEAD(&roots->all, root, link);
    roots->count++;
    return root;
}

struct root *roots_past(struct roots *roots, uint64_t edit)
{
    return find_or_add(roots, &(struct root){.kind = ROOT_PAST, .edit = edit, .step.name = ""});
}

struct root *roots_view(struct roots *roots, const struct root *parent, struct view_step step)
{
    return find_or_add(
        roots, &(struct root){.kind = ROOT_VIEW, .parent = (struct root *)parent, .step = step});
}

/* A view is newer than its parent, and so comes first in the list. */
static void drop_roots(struct roots *roots, bool all)
{
    for (struct root *root = LIST_FIRST(&roots->all), *next; root; root = next) {
        next = LIST_NEXT(root, link);
        if (!all && root->shared.references > 1)
            continue;
        tdelete(root, &roots->by_path, compare_roots);
        LIST_REMOVE(root, link);
        roots->count--;
        release(root);
    }
    roots->left_by_sweep = roots->count;
}

void roots_sweep(struct roots *roots)
{
    if (roots->count >= SWEEP_MIN + 2 * roots->left_by_sweep)
        drop_roots(roots, false);
}

void roots_free(struct roots *roots)
{
    drop_roots(roots, true);
}

const struct root *root_base(const struct root *root)
{
    while (root && root->kind == ROOT_VIEW)
        root = root->parent;
    return root;
}

unsigned root_depth(const struct root *root)
{
    unsigned depth = 0;
    for (; root && root->kind == ROOT_VIEW; root = root->parent)
        depth++;
    return depth;
}

bool root_hides(const struct root *root)
{
    while (root && root->kind == ROOT_VIEW && root->step.kind == VIEW_KEY)
        root = root->parent;
    return root && root->kind == ROOT_VIEW;
}
