#include "fs/backup/state_folder.h"
#include "fs/calls/offline.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/cli/mounted.h"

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

/* Keeps the refused text, since standard input cannot be read again. */
static void refuse_text(const struct arguments *arguments, struct span text,
                        const struct error *reason)
{
    const char *slash = strrchr(arguments->operands[1], '/');
    struct buffer kept = {0};
    struct error err;
    struct state_folder *folder =
        text.size > 0 ? state_folder_open(arguments->operands[0], &err) : NULL;
    if (text.size == 0)
        say("%s; %s", reason->message, error_outcome(reason));
    else if (folder && state_folder_rescue(folder, slash ? slash + 1 : arguments->operands[1], text,
                                           &kept, &err))
        say("%s; %s, your text is in %.*s", reason->message, error_outcome(reason), (int)kept.size,
            kept.data);
    else
        say("%s; %s, and your text could not be kept: %s", reason->message, error_outcome(reason),
            err.message);
    state_folder_close(folder);
    buffer_free(&kept);
}

static int run_put(const struct arguments *arguments)
{
    struct buffer text = {0};
    struct error err;
    /* The source is locked only once the text is complete, however long that takes. */
    bool ok = no_writable_mount(arguments->operands[0], "write to the file there", &err) &&
              read_all(STDIN_FILENO, "standard input", &text, &err);
    if (!ok)
        fail(&err);
    else if (!(ok = put(arguments, buffer_span(&text), &err)))
        refuse_text(arguments, buffer_span(&text), &err);
    buffer_free(&text);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command put_command = {
    .name = "put",
    .synopsis = "put [-o OPTION,...] [--view PATH] SOURCE PATH",
    .summary = "Write standard input to a file of the tree, without FUSE.",
    .details = "The edit is the same as in a mount. Refused text is kept in the state folder.\n"
               "-o nobackup keeps no copy of the source before a removal.\n",
    .takes = TAKES_SETTINGS | TAKES_VIEW,
    .min_operands = 2,
    .max_operands = 2,
    .run = run_put,
};
