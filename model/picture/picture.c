#include "model/picture/picture.h"

#include "model/picture/scene.h"

bool picture_print(struct buffer *out, const struct graph *graph, struct error *err)
{
    struct scene scene = {.graph = graph};
    bool ok = scene_read(&scene, err) && scene_style(&scene, err) && scene_lay_out(&scene, err) &&
              scene_route_links(&scene, err) && scene_place_labels(&scene, err);
    if (ok)
        scene_print(out, &scene);
    scene_free(&scene);
    return ok && buffer_ok(out, err);
}
