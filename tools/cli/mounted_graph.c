#include "tools/cli/mounted_graph.h"

#include "formats/registry.h"
#include "model/remote/receiver.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

struct mount_channel {
    struct graph_channel channel;
    int directory;
    char name[];
};

static void destroy_channel(void *object)
{
    struct mount_channel *own = object;
    if (own->directory >= 0)
        close(own->directory);
    free(own);
}

static bool ask(const struct mount_channel *own, unsigned long request, void *argument,
                struct error *err)
{
    return ioctl(own->directory, request, argument) == 0 ||
           error_errno(err, "%s: its daemon does not answer", own->name);
}

static bool refuse_answer(const struct mount_channel *own, struct error *err)
{
    return error_set(err, EIO, "%s: its daemon's answer makes no sense; mount it again", own->name);
}

/* `message` need not end within its `size`. */
static bool check_outcome(const struct mount_channel *own, int32_t code, const char *message,
                          size_t size, struct error *err)
{
    return code == 0 ||
           error_set(err, code > 0 ? code : EIO, "%s: %.*s", own->name, (int)size, message);
}

static bool fetch_part(struct graph_channel *channel, struct graph_part part, struct buffer *out,
                       struct error *err)
{
    const struct mount_channel *own = (const struct mount_channel *)channel;
    struct control_fetch fetch = {.part = part};
    uint64_t size = 0;
    uint64_t done = 0;
    do {
        fetch.part = part;
        fetch.offset = done;
        if (!ask(own, CONTROL_FETCH, &fetch, err) ||
            !check_outcome(own, fetch.code, fetch.data, sizeof fetch.data, err))
            return false;
        if (done > 0 && fetch.size != size)
            return refuse_answer(own, err);
        size = fetch.size;
        if (!memory_holds(size) || !buffer_room(out, size - done))
            return error_memory(err);
        size_t piece = size - done < sizeof fetch.data ? size - done : sizeof fetch.data;
        buffer_add(out, fetch.data, piece);
        done += piece;
    } while (done < size);
    return true;
}

static struct mount_channel *open_channel(const char *path, struct error *err)
{
    struct mount_channel *own = shared_new(sizeof *own + strlen(path) + 1, destroy_channel, err);
    if (!own)
        return NULL;
    own->channel.name = memcpy(own->name, path, strlen(path) + 1);
    own->channel.fetch = fetch_part;
    own->directory = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    struct stat status;
    if (own->directory >= 0 && fstat(own->directory, &status) == 0) {
        own->channel.process = status.st_dev; /* the mount's alone while the descriptor is open */
        return own;
    }
    error_errno(err, "%s", path);
    release(own);
    return NULL;
}

static bool pin_graph(const struct mount_channel *own, struct opened_graph *opened, bool as_mounted,
                      struct error *err)
{
    struct control_pin pin = {.as_mounted = as_mounted};
    if (!ask(own, CONTROL_PIN, &pin, err) ||
        !check_outcome(own, pin.code, pin.message, sizeof pin.message, err))
        return false;
    if (pin.standing > STANDING_REPLACED || !memchr(pin.format, '\0', sizeof pin.format))
        return refuse_answer(own, err);
    opened->standing = (enum control_standing)pin.standing;
    opened->origin = (struct identity){own->channel.process, pin.origin};
    return (opened->format = format_for_new(pin.format, "", format_can_open, err)) ||
           error_prefix(err, "%s: ", own->name);
}

bool mounted_graph_open(struct opened_graph *opened, bool as_mounted, struct error *err)
{
    struct mount_channel *own = open_channel(opened->path, err);
    bool ok = own && pin_graph(own, opened, as_mounted, err) &&
              (opened->graph = graph_receive(&own->channel, &opened->own_lines, err));
    release(own);
    return ok;
}
