#include "formats/io/location.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/cli/mounted.h"
#include "tools/cli/server.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* Any word that is no command gets here, so it may be a mistyped one. */
static bool check_source_name(const char *source, struct error *err)
{
    return strpbrk(source, "./") || access(source, F_OK) == 0 ||
           error_set(err, ENOENT, "%s: No such file or directory, and no such command; %s", source,
                     strcmp(source, "unmount") == 0 ? "it is spelled umount"
                                                    : "see heliosfs --help");
}

static bool check_mountpoint(const char *path, struct error *err)
{
    struct mounted mounted;
    if (mounted_at(&mounted, path, err)) {
        if (mounted_alive(&mounted, err))
            error_set(err, EBUSY, "%s: %s is already mounted there; run `heliosfs umount %s` first",
                      path, mounted.source, path);
        mounted_close(&mounted);
        return false;
    }
    struct stat status;
    /* mount.fuse3 has then mounted it already, and names the connection instead. */
    if (span_starts_with(span_of(path), "/dev/fd/") && stat(path, &status) == 0 &&
        S_ISCHR(status.st_mode))
        return error_set(err, ENOTSUP,
                         "-o drop_privileges is not supported; unmount the mount point, and use "
                         "-o setuid=USER");
    if (stat(path, &status) == 0)
        return S_ISDIR(status.st_mode) ||
               error_set(err, ENOTDIR,
                         "%s: the mount point is not a directory; give the graph first, then a "
                         "directory",
                         path);
    if (errno == ENOTCONN)
        return error_set(err, ENOTCONN, "%s: a dead mount is there; run `fusermount3 -u %s` first",
                         path, path);
    return errno == ENOENT || error_errno(err, "%s", path);
}

/* The daemon would wait for itself as soon as it looked at its source. */
static bool check_apart(const char *source, const char *mountpoint, struct error *err)
{
    char outer[PATH_MAX];
    char inner[PATH_MAX];
    struct stat status;
    if (stat(source, &status) != 0 || !S_ISDIR(status.st_mode) ||
        !path_resolve(source, outer, err) || !path_resolve(mountpoint, inner, err))
        return true;
    size_t size = strlen(outer);
    return strncmp(outer, inner, size) != 0 || (inner[size] != '/' && inner[size] != '\0') ||
           error_set(err, EINVAL, "%s: the mount point is inside the source; choose one outside",
                     mountpoint);
}

static int run_mount(const struct arguments *arguments)
{
    struct server server = {
        .source = arguments->operands[0],
        .mountpoint = arguments->operands[1],
        .settings = &arguments->settings,
    };
    struct error err;
    if (!check_source_name(server.source, &err) || !check_mountpoint(server.mountpoint, &err) ||
        !check_apart(server.source, server.mountpoint, &err) ||
        (!arguments->settings.read_only &&
         !no_writable_mount(server.source, "use that mount, or add -r to this one", &err)))
        return fail(&err);
    if (arguments->foreground)
        return server_run(&server);
    return server_start(&server) > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command mount_command = {
    .name = "mount",
    .synopsis = "[-f] [-r] [-o OPTION,...] [--view PATH] SOURCE MOUNTPOINT",
    .summary = "Mount a graph, and return once the mount works.",
    .details =
        "SOURCE is GraphML, GEXF, GML, node-link JSON, graph-tool's .gt, ZXNet, BXNet, XNET,\n"
        "Nexus or annnet. Pajek, Matrix Market and edge lists mount read-only.\n"
        "Text and .gt may be compressed with gzip, zstd, xz or bzip2.\n\n"
        "Mount options:\n"
        "  -f, --foreground   stay in the foreground until unmounted\n"
        "  -r, --read-only    the same as -o ro\n"
        "  --view PATH        show a view, such as key/label, as the whole tree\n"
        "  -o ro, -o rw       refuse or allow edits\n"
        "  -o list_all        also list by-id and .heliosfs\n"
        "  -o nobackup        keep no copy of the source before a removal\n"
        "  -o cache=SIZE      memory for loaded columns and their text, such as 512M\n"
        "  -o undo=SIZE       memory for the undo history\n"
        "  -o allow_other, allow_root, auto_unmount, default_permissions, noexec, ...\n"
        "                     as in mount.fuse3(8)\n",
    .takes = TAKES_MOUNT_FLAGS | TAKES_SETTINGS | TAKES_VIEW,
    .min_operands = 2,
    .max_operands = 2,
    .run = run_mount,
};
