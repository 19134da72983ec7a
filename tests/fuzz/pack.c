#include "tests/fuzz/pack.h"

#include "tests/fuzz/harness.h"
#include "tests/fuzz/trial.h"

#include <stdio.h>

struct short_name short_name_of(struct span text)
{
    struct short_name name;
    (void)snprintf(name.text, sizeof name.text, "%.*s", (int)text.size, text.data);
    return name;
}

struct span take_until(struct span *rest, char separator)
{
    const char *end = rest->size > 0 ? memchr(rest->data, separator, rest->size) : NULL;
    struct span taken = {rest->data, end ? (size_t)(end - rest->data) : rest->size};
    *rest = span_after(*rest, taken.size + (end != NULL));
    return taken;
}

struct span pack_heading(struct span *rest)
{
    const char *mark = memmem(rest->data, rest->size, MEMBER_MARK, strlen(MEMBER_MARK));
    struct span taken = {rest->data, mark ? (size_t)(mark - rest->data) : rest->size};
    *rest = span_after(*rest, taken.size);
    return taken;
}

bool pack_next(struct span *rest, struct pack_member *member)
{
    if (!span_starts_with(*rest, MEMBER_MARK))
        return false;
    *rest = span_after(*rest, strlen(MEMBER_MARK));
    member->content = pack_heading(rest);
    struct span name = take_until(&member->content, '\n');
    (void)snprintf(member->name, sizeof member->name, "%.*s", (int)name.size, name.data);
    return true;
}

void subject_begin_directory(void)
{
    if (mkdirat(work_folder()->descriptor, SUBJECT, 0700) != 0)
        finding("cannot make the directory " SUBJECT);
}

void subject_add_file(const char *name, struct span content)
{
    char path[sizeof SUBJECT + sizeof((struct pack_member){0}).name];
    (void)snprintf(path, sizeof path, SUBJECT "/%s", name);
    struct error ignored;
    if (strstr(name, "..") || !folder_write_file(work_folder(), path, content, &ignored))
        return; /* the input is tried without it */
}
