/* The mount's side of control.h. */
#include "fs/callers/process.h"
#include "fs/calls/internal.h"
#include "fs/mount/open_edit.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

static bool end_transaction(struct tree *tree, const struct listing *listing, bool save,
                            struct buffer *said, struct error *err)
{
    if (tree->transaction_holder != listing)
        return error_set(err, EINVAL, "no transaction was begun on this descriptor");
    tree->transaction_holder = NULL;
    if (!save) {
        volume_abandon(tree->volume);
        return true;
    }
    open_edit_end_transaction(tree);
    return volume_finish(tree->volume, said, err);
}

/* The kernel checks no mode for an ioctl: whoever can list the root can send one. */
static bool may_edit(const struct tree *tree, uid_t user)
{
    return !tree->volume->options.checks_modes || user == tree->owner || user == 0;
}

int tree_control(struct tree *tree, struct listing *listing, unsigned request, pid_t thread,
                 uid_t user, struct control_reply *reply)
{
    int64_t steps = request == CONTROL_UNDO ? -1 : reply->count;
    *reply = (struct control_reply){.daemon = getpid()};
    struct buffer said = {0};
    struct error err;
    bool ok = true;
    tree_lock_to_edit(tree);
    held_refusals_tell(tree);
    if (request == CONTROL_HELLO) {
        reply->count = (int64_t)tree->refusals.unreported;
        if (tree->volume->state_folder && may_edit(tree, user))
            state_folder_print_rescued(tree->volume->state_folder, &said);
    } else if (!may_edit(tree, user)) {
        ok = error_set(&err, EACCES, "this mount is another user's; only they or root can do that");
    } else if (request == CONTROL_STATUS) {
        reply->count = (int64_t)tree->refusals.unreported;
        tree->refusals.unreported = 0;
    } else if (request == CONTROL_UNDO || request == CONTROL_TRAVEL) {
        ok = volume_travel(tree->volume, steps, &said, &err);
    } else if (request == CONTROL_BEGIN) {
        ok = volume_begin(tree->volume, process_of(thread).id, &err);
        if (ok)
            tree->transaction_holder = listing;
    } else if (request == CONTROL_COMMIT || request == CONTROL_ABANDON) {
        ok = end_transaction(tree, listing, request == CONTROL_COMMIT, &said, &err);
    } else {
        return tree_end_edit(tree, ENOTTY);
    }
    reply->code = ok ? 0 : err.code;
    const char *message = ok ? buffer_text(&said) : err.message;
    (void)snprintf(reply->message, sizeof reply->message, "%s", message ? message : "");
    buffer_free(&said);
    return tree_end_edit(tree, 0);
}
