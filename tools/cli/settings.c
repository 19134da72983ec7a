#include "tools/cli/settings.h"

#include "model/base/number.h"

#include <ctype.h>
#include <errno.h>

/* A name that ends in = or - stands for all that start with it. */
static const char *const passed_to_fuse[] = {
    "allow_other", "allow_root",  "auto_unmount", "default_permissions",
    "suid",        "nosuid",      "dev",          "nodev",
    "exec",        "noexec",      "atime",        "noatime",
    "sync",        "async",       "dirsync",      "context=",
    "fscontext=",  "defcontext=", "rootcontext=", NULL,
};

/* These come from fstab and mount(8), and ask nothing of us. */
static const char *const ignored[] = {
    "defaults",   "auto",       "noauto",      "user",        "nouser",
    "user=",      "users",      "nousers",     "owner",       "noowner",
    "group",      "nogroup",    "nofail",      "_netdev",     "comment=",
    "helper=",    "uhelper=",   "x-",          "X-",          "relatime",
    "norelatime", "diratime",   "nodiratime",  "strictatime", "nostrictatime",
    "lazytime",   "nolazytime", "iversion",    "noiversion",  "mand",
    "nomand",     "symfollow",  "nosymfollow", "silent",      "loud",
    "nonempty",   NULL,
};

static bool matches(struct span option, const char *name)
{
    struct span wanted = span_of(name);
    if (strchr("=-", name[wanted.size - 1]) && option.size > wanted.size)
        option.size = wanted.size;
    return span_equal(option, wanted);
}

static bool listed(struct span option, const char *const *names)
{
    for (; *names; names++)
        if (matches(option, *names))
            return true;
    return false;
}

static bool parse_size(struct span option, size_t *size, struct error *err)
{
    static const char units[] = "KMGT";
    const char *end = option.data + option.size;
    uint64_t value;
    const char *rest = number_parse_u64(strchr(option.data, '=') + 1, end, &value);
    const char *unit = rest && rest < end ? strchr(units, toupper((unsigned char)*rest)) : NULL;
    unsigned shift = unit ? 10 * (unsigned)(unit - units + 1) : 0;
    if (!rest || rest + (unit != NULL) != end || value > (uint64_t)SIZE_MAX >> shift)
        return error_set(err, EINVAL, "%s has no size such as 4096, 512K, 64M or 2G",
                         QUOTE(option.data, option.size));
    *size = (size_t)(value << shift);
    return true;
}

static bool pass_to_fuse(struct buffer *options, struct span option, struct error *err)
{
    if (options->size > 0)
        buffer_add_char(options, ',');
    buffer_add(options, option.data, option.size);
    return buffer_text(options) || error_memory(err);
}

static bool parse_one(struct settings *settings, struct span option, bool mounting,
                      struct error *err)
{
    if (matches(option, "cache="))
        return parse_size(option, &settings->cache_limit, err);
    if (matches(option, "undo="))
        return parse_size(option, &settings->undo_limit, err);
    settings->checks_modes |= matches(option, "default_permissions");
    if (mounting && listed(option, passed_to_fuse))
        return pass_to_fuse(&settings->fuse_options, option, err);
    if (matches(option, "list_all"))
        settings->list_all = true;
    else if (matches(option, "nobackup"))
        settings->backup = false;
    else if (mounting && (matches(option, "ro") || matches(option, "rw")))
        settings->read_only = matches(option, "ro");
    else if (!mounting || !listed(option, ignored))
        return error_set(err, EINVAL, "this command has no option -o %s",
                         QUOTE(option.data, option.size));
    return true;
}

static bool next_option(const char **list, struct span *option)
{
    *list += strspn(*list, ",");
    *option = (struct span){*list, strcspn(*list, ",")};
    *list += option->size;
    return option->size > 0;
}

bool settings_parse(struct settings *settings, const char *list, bool mounting, struct error *err)
{
    struct span option;
    /* This goes first, as mount(8) may put the kernel's own options of the mount before it. */
    for (const char *rest = list; mounting && next_option(&rest, &option);)
        if (matches(option, "remount"))
            return error_set(err, EINVAL,
                             "a mount keeps its options; unmount it and mount it again");
    while (next_option(&list, &option))
        if (!parse_one(settings, option, mounting, err))
            return false;
    return true;
}

void settings_free(struct settings *settings)
{
    buffer_free(&settings->fuse_options);
}

struct volume *settings_open_volume(const struct settings *settings, const char *path,
                                    enum source_access access, const struct notices *notices,
                                    struct error *err)
{
    bool by_graph = settings->cache_limit == CACHE_BY_GRAPH;
    cache_set_limit(by_graph ? CACHE_DEFAULT_LIMIT : settings->cache_limit);
    struct volume_options options = {
        .access = access,
        .checks_modes = settings->checks_modes,
        .view = settings->view,
        .list_all = settings->list_all,
        .backup = settings->backup,
        .lasting = settings->lasting,
        .undo_limit = settings->undo_limit,
        .notices = *notices,
    };
    struct volume *volume = volume_open(path, &options, err);
    if (volume && by_graph)
        cache_set_limit(cache_limit_for(volume_element_count(volume)));
    return volume;
}
