#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/cli/mounted.h"

#include <stdlib.h>

static int run_status(const struct arguments *arguments)
{
    struct mounted mounted;
    struct control_reply reply;
    struct buffer text = {0};
    struct error err;
    bool ok = mounted_around(&mounted, arguments->operands[0], &err) &&
              mounted_read(&mounted, ".heliosfs/status", &text, &err) &&
              console_report(buffer_span(&text), &err);
    text.size = 0;
    ok = ok && mounted_ask(&mounted, CONTROL_STATUS, &reply, &err) &&
         mounted_read_refusals(&mounted, reply.count, &text, &err) &&
         console_report(buffer_span(&text), &err);
    mounted_close(&mounted);
    buffer_free(&text);
    if (!ok)
        return fail(&err);
    return reply.count > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

const struct command status_command = {
    .name = "status",
    .synopsis = "status MOUNTPOINT",
    .summary = "Show the state of a mount, and the edits refused since the last call.",
    .details = "Exits with 1 if there are any. A shell's `echo` does not see every refusal, so a\n"
               "script can ask here.\n",
    .min_operands = 1,
    .max_operands = 1,
    .run = run_status,
};
