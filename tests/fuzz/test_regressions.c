/* Replays each input that once was a finding. The folder of a file names its target. */
#include "tests/fuzz/harness.h"
#include "tests/fuzz/targets.h"

#include <fcntl.h>
#include <glob.h>
#include <libgen.h>
#include <stdio.h>

static void replay(char *path)
{
    printf("%s\n", path);
    fflush(stdout);
    struct buffer input = {0};
    struct file *file = file_adopt(open(path, O_RDONLY | O_CLOEXEC), path, &failure);
    REQUIRE(file && buffer_room(&input, file->size) &&
            file_read(file, 0, input.data, file->size, &failure));
    target_function *target = target_named(basename(dirname(path)));
    if (target)
        target((struct span){input.data, file->size});
    release(file);
    buffer_free(&input);
}

int main(void)
{
    glob_t found;
    if (glob(REGRESSIONS "/*/*", GLOB_ERR, NULL, &found) != 0)
        finding("there are no inputs in " REGRESSIONS);
    for (size_t i = 0; i < found.gl_pathc; i++)
        replay(found.gl_pathv[i]);
    globfree(&found);
    return 0;
}
