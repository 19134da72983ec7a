#include "fs/paths/scratch_name.h"

#include "model/base/macros.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#define LOWERCASE "abcdefghijklmnopqrstuvwxyz"
#define DIGITS "0123456789"
#define RANDOM_CHARACTERS LOWERCASE "ABCDEFGHIJKLMNOPQRSTUVWXYZ_" DIGITS

/* Vim tests a directory by creating 4913, then 5036 if that exists, and so on. */
static bool is_vim_probe(const char *name)
{
    if (strlen(name) != 4 || strspn(name, DIGITS) != 4)
        return false;
    long number = strtol(name, NULL, 10);
    return number >= 4913 && (number - 4913) % 123 == 0;
}

bool is_scratch_name(const char *name)
{
    static const char *const patterns[] = {
        ".*",         "*~",       "#*#",           "tmp",           "*.tmp",  "*.bak",
        "*.orig",     "*.rej",    "*.sw[a-px]",    "*.save.[0-9]*", "*.save", "*.vsctmp",
        "*.kate-swp", "*.crswap", "*___jb_tmp___", "*___jb_old___", "*.bck",  "*.tmp.[0-9]*",
    };
    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        if (fnmatch(patterns[i], name, 0) == 0)
            return true;
    return is_vim_probe(name);
}

bool is_temporary_name(const char *name, int flags, const char *program)
{
    static const struct {
        const char *pattern;
        size_t random; /* characters at the end */
    } templates[] = {
        {"sed??????", 6},  {"XX??????", 6},  {"?*.gawk.??????", 6}, {"?*.o??????", 6},
        {"?*.r??????", 6}, {"tmp??????", 6}, {"tmp????????", 8},    {"tmp.??????????", 10},
    };
    /* These two create exclusively, under the name that their user chose. */
    if (!(flags & O_EXCL) || strcmp(program, "cp") == 0 || strcmp(program, "mv") == 0)
        return false;
    for (size_t i = 0; i < COUNT_OF(templates); i++) {
        if (fnmatch(templates[i].pattern, name, 0) != 0)
            continue;
        const char *random = name + strlen(name) - templates[i].random;
        if (strspn(random, RANDOM_CHARACTERS) != templates[i].random)
            continue;
        /*
         * Others create exclusively too, and "sediments" or "pos.origins" may be meant as words.
         * mkstemp opens for reading as well; of the tools that open only for writing, patch alone
         * makes such names.
         */
        bool could_be_meant = strspn(random, LOWERCASE "_" DIGITS) == templates[i].random;
        if (!could_be_meant || (flags & O_ACCMODE) == O_RDWR || strcmp(program, "patch") == 0)
            return true;
    }
    return false;
}

bool is_probe_name(const char *name)
{
    static const char *const names[] = {"CVS",  "HEAD",   "RCS",     "SCCS",
                                        "_MTN", "_darcs", "objects", "{arch}"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(names[i], name) == 0)
            return true;
    return false;
}
