#include "tools/command.h"
#include "tools/console.h"
#include "tools/mounted.h"

#include <stdlib.h>

static struct span last_lines(struct span text, uint64_t count)
{
    size_t start = text.size;
    for (; count > 0 && start > 0; count--) {
        const char *newline = memrchr(text.data, '\n', start - 1);
        start = newline ? (size_t)(newline + 1 - text.data) : 0;
    }
    return (struct span){text.data + start, text.size - start};
}

static bool print_file(const struct mounted *mounted, const char *path, uint64_t lines,
                       struct error *err)
{
    struct buffer text = {0};
    bool ok = mounted_read(mounted, path, &text, err) &&
              console_report(last_lines(buffer_span(&text), lines), err);
    buffer_free(&text);
    return ok;
}

static int run_status(const struct arguments *arguments)
{
    struct mounted mounted;
    struct control_reply reply;
    struct error err;
    bool ok = mounted_at(&mounted, arguments->operands[0], &err) && mounted_alive(&mounted, &err) &&
              print_file(&mounted, ".heliosfs/status", UINT64_MAX, &err) &&
              mounted_ask(&mounted, CONTROL_STATUS, &reply, &err) &&
              print_file(&mounted, ".heliosfs/errors", reply.refusals, &err);
    mounted_close(&mounted);
    if (!ok)
        return fail(&err);
    return reply.refusals > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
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
