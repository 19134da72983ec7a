#include "formats/nexus/engine/container.h"

#include "formats/nexus/engine/chunks.h"
#include "formats/nexus/engine/engine.h"
#include "formats/nexus/engine/fulltext.h"
#include "model/base/clock.h"

#include <unistd.h>

const char *const engine_store_paths[STORE_COUNT + 1] = {
    [STORE_CATALOG] = CATALOG_PATH,
    [STORE_PROPERTIES] = "properties.store",
    [STORE_RELS] = "rels.store",
    [STORE_NODES] = "nodes.store",
};

static void destroy_engine(void *object)
{
    struct engine *engine = object;
    for (size_t i = 0; i < STORE_COUNT; i++)
        release(engine->stores[i]);
    for (size_t i = 0; i < SIDE_COUNT; i++)
        release(engine->sides[i]);
    release(engine->catalog);
    release(engine->offsets[SCOPE_NODES]);
    release(engine->offsets[SCOPE_EDGES]);
    buffer_free(&engine->gaps);
    buffer_free(&engine->losses);
    buffer_free(&engine->dangling);
    buffer_free(&engine->outdated);
    buffer_free(&engine->databases);
    if (engine->fulltext_folder >= 0)
        close(engine->fulltext_folder);
    fulltext_free(&engine->fulltext);
    container_destroy(&engine->container);
}

struct engine *engine_new(struct error *err)
{
    struct engine *engine = shared_new(sizeof *engine, destroy_engine, err);
    if (!engine)
        return NULL;
    engine->container.format = &nexus_format;
    engine->fulltext_folder = -1;
    return engine;
}

bool engine_finish(struct engine *engine, struct error *err)
{
    struct container *container = &engine->container;
    for (size_t i = 0; i < STORE_COUNT; i++) {
        if (!engine->stores[i])
            continue;
        container->size += store_size(engine->stores[i]);
        container->modified = time_later(container->modified, store_modified(engine->stores[i]));
    }
    return chunks_list(engine, err);
}
