#include "fs/offline.h"
#include "tools/command.h"
#include "tools/console.h"
#include "tools/mounted.h"

#include <stdlib.h>
#include <unistd.h>

static bool put(const struct arguments *arguments, struct span text, struct error *err)
{
    struct volume *volume = settings_open_volume(&arguments->settings, arguments->operands[0],
                                                 SOURCE_WRITE, &console_notices, err);
    if (!volume)
        return false;
    bool ok = offline_write(volume, arguments->operands[1], text, err);
    volume_close(volume);
    return ok;
}

static int run_put(const struct arguments *arguments)
{
    struct buffer text = {0};
    struct error err;
    /* The source is locked only once the text is complete, however long that takes. */
    bool ok = no_writable_mount(arguments->operands[0], "write to the file there", &err) &&
              read_all(STDIN_FILENO, "standard input", &text, &err) &&
              put(arguments, buffer_span(&text), &err);
    buffer_free(&text);
    return ok ? EXIT_SUCCESS : fail(&err);
}

const struct command put_command = {
    .name = "put",
    .synopsis = "put [-o OPTION,...] SOURCE PATH",
    .summary = "Write standard input to a file of the tree, without FUSE.",
    .details = "The edit is the same as in a mount. Refused text is kept in the state folder.\n"
               "-o nobackup keeps no copy of the source before a removal.\n",
    .takes = TAKES_SETTINGS,
    .min_operands = 2,
    .max_operands = 2,
    .run = run_put,
};
