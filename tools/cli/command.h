/* The commands, and the arguments that they get. */
#ifndef TOOLS_CLI_COMMAND_H
#define TOOLS_CLI_COMMAND_H

#include "formats/format.h"
#include "tools/cli/settings.h"

#include <limits.h>

#define EXIT_USAGE 2
#define ANY_NUMBER INT_MAX

enum takes {
    TAKES_MOUNT_FLAGS = 1 << 0, /* -f, -r, and the -o options that only a mount has */
    TAKES_SETTINGS = 1 << 1,    /* -o */
    TAKES_JSON = 1 << 2,
    TAKES_DIRECTED = 1 << 3,
    TAKES_COMMAND = 1 << 4, /* options end at the first operand */
    TAKES_KEY = 1 << 5,
    TAKES_DIFF_FLAGS = 1 << 6, /* --stat, --tolerance */
    TAKES_FORMAT = 1 << 7,
    TAKES_CONVERT_FLAGS = 1 << 8, /* --lossy, --level, --parts, and those for edge lists */
    TAKES_STEPS = 1 << 9,         /* -n */
    TAKES_VIEW = 1 << 10,
};

struct arguments {
    const struct command *command;
    bool help;
    bool version;
    bool foreground;
    bool json;
    bool directed;
    bool stat;
    bool lossy;
    bool no_header;
    bool undirected;
    bool escaped;
    const char *format;
    const char *level;
    const char *parts;
    const char *nodes;
    const char *encoding;
    const char *decimal;
    const char *ends[2]; /* --source and --target */
    const char *id;
    const char *key;
    const char *tolerance;
    const char *steps;
    struct settings settings;
    int count;
    char **operands; /* NULL after the last */
};

struct command {
    const char *name;
    const char *synopsis; /* what follows "heliosfs " */
    const char *summary;
    const char *details;
    format_filter *formats; /* those that its --format takes, for the help */
    unsigned takes;
    int min_operands;
    int max_operands;
    int (*run)(const struct arguments *arguments); /* returns the exit status */
};

extern const struct command cat_command, check_command, create_command, info_command, ls_command,
    mount_command, put_command, run_command, status_command, umount_command, undo_command,
    convert_command, diff_command, merge_command, textconv_command, log_command, redo_command,
    restore_command;

/* `argv[0]` is skipped. Call settings_free whatever this returns. */
MUST_CHECK bool arguments_parse(struct arguments *arguments, const struct command *command,
                                int argc, char **argv, struct error *err);
/* Says what is wrong and how the command is used. Returns EXIT_USAGE. */
int wrong_usage(const struct command *command, const struct error *err);

#endif
