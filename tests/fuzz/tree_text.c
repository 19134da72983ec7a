#include "tests/fuzz/tree_text.h"

#include "tests/fuzz/harness.h"

#define ELEMENTS_VISITED 2

struct walk {
    struct buffer directories; /* both of struct place */
    struct buffer files;
    size_t elements_left;
};

static bool add_place(void *context, const char *name, const struct place *child)
{
    (void)name;
    struct walk *walk = context;
    if (child->kind != PLACE_CONTROL && child->kind != PLACE_README && child->kind != PLACE_PICTURE)
        buffer_add(place_is(child, DIRECTORY) ? &walk->directories : &walk->files, child,
                   sizeof *child);
    return child->kind != PLACE_ELEMENT || --walk->elements_left > 0;
}

static void list_directory(struct volume *volume, const struct place *directory, struct walk *walk)
{
    struct place_data data;
    REQUIRE(volume_data(volume, directory, &data, &failure));
    walk->elements_left = ELEMENTS_VISITED;
    if (directory->kind != PLACE_BY_ID)
        place_list(directory, &data, true, add_place, walk);
    else if (!place_list_elements(directory, data.graph, 0, add_place, walk, &failure))
        require_refusal();
    place_data_release(&data);
}

struct places tree_files(struct volume *volume)
{
    struct walk walk = {0};
    struct place directory = {.kind = PLACE_ROOT};
    add_place(&walk, "", &directory);
    for (size_t at = 0; at < walk.directories.size; at += sizeof directory) {
        memcpy(&directory, walk.directories.data + at, sizeof directory);
        list_directory(volume, &directory, &walk);
    }
    REQUIRE(buffer_ok(&walk.directories, &failure) && buffer_ok(&walk.files, &failure));
    buffer_free(&walk.directories);
    return (struct places){(void *)walk.files.data, walk.files.size / sizeof(struct place)};
}

bool file_text(struct volume *volume, const struct place *place, struct buffer *text)
{
    text->size = 0;
    struct content *content = volume_render(volume, place, &failure);
    bool ok = content && content_print(content, text, &failure);
    release(content);
    return ok && (buffer_text(text) || error_memory(&failure));
}
