#include "model/base/spill.h"

#include "model/base/hash.h"
#include "model/base/shared.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#define PAGE 4096 /* only whole pages can be given back */

struct spill {
    struct shared shared;
    int descriptor;
    _Atomic uint64_t end;
};

static void destroy_spill(void *object)
{
    struct spill *spill = object;
    close(spill->descriptor);
    free(spill);
}

struct spill *spill_new(int descriptor, struct error *err)
{
    struct spill *spill = shared_new(sizeof *spill, destroy_spill, err);
    if (spill)
        spill->descriptor = descriptor;
    else
        close(descriptor);
    return spill;
}

static uint64_t room_for(size_t size)
{
    return ((uint64_t)size / PAGE + 1) * PAGE;
}

bool spill_write(struct spill *spill, struct span bytes, struct spilled *spilled)
{
    uint64_t offset = atomic_fetch_add(&spill->end, room_for(bytes.size));
    *spilled = (struct spilled){retain(spill), offset, bytes.size, hash_span(bytes, 0)};
    for (size_t done = 0; done < bytes.size;) {
        ssize_t count =
            pwrite(spill->descriptor, bytes.data + done, bytes.size - done, (off_t)(offset + done));
        if (count <= 0 && (count == 0 || errno != EINTR)) {
            spill_forget(spilled);
            return false;
        }
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

bool spill_read(const struct spilled *spilled, char *out, struct error *err)
{
    size_t done = 0;
    while (done < spilled->size) {
        ssize_t count = pread(spilled->spill->descriptor, out + done, spilled->size - done,
                              (off_t)(spilled->offset + done));
        if (count <= 0 && (count == 0 || errno != EINTR))
            break;
        done += count > 0 ? (size_t)count : 0;
    }
    return (done == spilled->size && hash_span((struct span){out, done}, 0) == spilled->hash) ||
           error_set(err, EIO,
                     "edited values cannot be read back from the state folder's disk; "
                     "mount the source again");
}

void spill_forget(struct spilled *spilled)
{
    if (!spilled->spill)
        return;
    /* Where a filesystem cannot make holes, the room comes back when the file is closed. */
    (void)fallocate(spilled->spill->descriptor, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
                    (off_t)spilled->offset, (off_t)room_for(spilled->size));
    release(spilled->spill);
    spilled->spill = NULL;
}
