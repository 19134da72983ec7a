/* Checks every value of a file, which opening a large one puts off. */
#include "formats/bxnet/internal.h"
#include "formats/helios/capacity.h"

#include "formats/bxnet/read/structure.h"
#include "model/base/parallel.h"

#include <inttypes.h>

/* Whether a block holds something that we read, but Helios does not read the same. */
typedef bool suspicion(const struct block *block);

struct sweep {
    const struct column *column;
    suspicion *suspect;
    atomic_bool found;
};

static bool has_nul(const struct block *block)
{
    size_t size = block->offsets[(size_t)block->rows * block->type.dimension];
    return size > 0 && memchr(block->data, 0, size);
}

static bool has_wide_endpoint(const struct block *block)
{
    const uint64_t *ends = (const uint64_t *)block->data;
    uint64_t bits = 0;
    for (size_t i = 0; i < (size_t)block->rows * 2; i++)
        bits |= ends[i];
    return bits > UINT32_MAX;
}

static bool sweep_block(void *context, size_t index, struct error *err)
{
    struct sweep *sweep = context;
    /* Straight from the loader: what the cache holds says nothing about the file. */
    struct block *block = sweep->column->loader->load(sweep->column->loader, index, err);
    if (!block)
        return false;
    if (sweep->suspect && sweep->suspect(block))
        atomic_store(&sweep->found, true);
    release(block);
    return true;
}

static bool run_sweep(struct sweep *sweep, struct error *err)
{
    return parallel_for(blocks_for(sweep->column->slots), sweep_block, sweep, err);
}

static void warn_of_labels(const char *file, const struct attribute *attribute,
                           const struct notices *warnings)
{
    const struct dictionary *dictionary = attribute->column->dictionary;
    for (size_t i = 0; i < dictionary_count(dictionary); i++) {
        struct dictionary_entry entry = dictionary_at(dictionary, i);
        int32_t first;
        bool repeated = dictionary_code(dictionary, entry.label, &first) && first != entry.code;
        if (!repeated && !(entry.label.size > 0 && memchr(entry.label.data, 0, entry.label.size)))
            continue;
        notice(warnings, "%s: the label %s of %s %s; rename it", file,
               QUOTE(entry.label.data, entry.label.size),
               QUOTE(attribute->name, strlen(attribute->name)),
               repeated ? "has two codes, and Helios keeps only one"
                        : "has a NUL byte, where Helios cuts it off");
        return;
    }
}

static bool check_attribute(const char *file, const struct attribute *attribute,
                            const struct notices *warnings, struct error *err)
{
    struct sweep sweep = {.column = attribute->column};
    if (warnings && attribute->column->type.kind == KIND_STRING)
        sweep.suspect = has_nul;
    if (!run_sweep(&sweep, err))
        return false;
    if (sweep.found)
        notice(warnings, "%s: a string of %s has a NUL byte, where Helios cuts it off; remove it",
               file, QUOTE(attribute->name, strlen(attribute->name)));
    if (warnings)
        warn_of_labels(file, attribute, warnings);
    return true;
}

static void warn_of_capacity(const char *file, const struct elements *elements, enum scope scope,
                             const struct notices *warnings)
{
    bool unused = elements->slots == 0 && elements->attribute_count == 0;
    if (!unused && elements->slots != helios_capacity_for(scope, elements->slots))
        notice(warnings, "%s: Helios refuses a capacity of %" PRIu64 " %s; any edit raises it",
               file, elements->slots, scope_name(scope));
}

bool bx_check_values(const struct layout *layout, const struct notices *warnings, struct error *err)
{
    const char *file = layout->container.file->name;
    for (size_t scope = 0; scope < SCOPE_COUNT; scope++) {
        const struct elements *elements = &layout->stored->scopes[scope];
        warn_of_capacity(file, elements, scope, warnings);
        if (scope != SCOPE_GRAPH && !run_sweep(&(struct sweep){.column = elements->present}, err))
            return false;
        for (size_t i = 0; i < elements->attribute_count; i++)
            if (!check_attribute(file, &elements->attributes[i], warnings, err))
                return false;
    }
    struct sweep endpoints = {.column = layout->stored->endpoints, .suspect = has_wide_endpoint};
    if (!run_sweep(&endpoints, err))
        return false;
    if (endpoints.found)
        notice(warnings,
               "%s: an inactive edge has an endpoint above 32 bits, which a 32-bit build of Helios "
               "refuses",
               file);
    return true;
}

bool bx_check(const struct container *container, const struct notices *warnings, struct error *err)
{
    const struct layout *layout = layout_of(container);
    /* After a save the columns load from elsewhere, so the new file has to be read afresh. */
    layout = layout->opened ? retain(layout)
                            : bx_layout_read(container->format, container->file, NULL, err);
    bool ok = layout && bx_check_values(layout, warnings, err) &&
              bx_frame_check_directory(&layout->frame, layout->stream, err);
    release(layout);
    return ok;
}
