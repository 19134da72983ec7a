/* Parsing a command line. */
#include "model/base/macros.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"

#include <errno.h>
#include <getopt.h>

#define AT(member) offsetof(struct arguments, member)

/* A flag sets a bool in struct arguments, or if it has a value, a string. */
static const struct flag {
    const char *name; /* NULL if it has only a letter */
    int has_value;
    size_t offset;
    unsigned takes; /* 0: every command takes it */
    char letter;
} flags[] = {
    {"help", no_argument, AT(help), 0, 'h'},
    {"version", no_argument, AT(version), 0, 'V'},
    {"foreground", no_argument, AT(foreground), TAKES_MOUNT_FLAGS, 'f'},
    {"read-only", no_argument, AT(settings.read_only), TAKES_MOUNT_FLAGS, 'r'},
    {"json", no_argument, AT(json), TAKES_JSON, 0},
    {"directed", no_argument, AT(directed), TAKES_DIRECTED, 0},
    {"format", required_argument, AT(format), TAKES_FORMAT, 0},
    {"key", required_argument, AT(key), TAKES_KEY, 0},
    {"view", required_argument, AT(settings.view), TAKES_VIEW, 0},
    {"stat", no_argument, AT(stat), TAKES_DIFF_FLAGS, 0},
    {"tolerance", required_argument, AT(tolerance), TAKES_DIFF_FLAGS, 0},
    {"lossy", no_argument, AT(lossy), TAKES_CONVERT_FLAGS, 0},
    {"parts", required_argument, AT(parts), TAKES_CONVERT_FLAGS, 0},
    {"level", required_argument, AT(level), TAKES_CONVERT_FLAGS, 0},
    {"nodes", required_argument, AT(nodes), TAKES_CONVERT_FLAGS, 0},
    {"no-header", no_argument, AT(no_header), TAKES_CONVERT_FLAGS, 0},
    {"encoding", required_argument, AT(encoding), TAKES_CONVERT_FLAGS, 0},
    {"decimal", required_argument, AT(decimal), TAKES_CONVERT_FLAGS, 0},
    {"undirected", no_argument, AT(undirected), TAKES_CONVERT_FLAGS, 0},
    {"source", required_argument, AT(ends[0]), TAKES_CONVERT_FLAGS, 0},
    {"target", required_argument, AT(ends[1]), TAKES_CONVERT_FLAGS, 0},
    {"id", required_argument, AT(id), TAKES_CONVERT_FLAGS, 0},
    {"escaped", no_argument, AT(escaped), TAKES_CONVERT_FLAGS, 0},
    {NULL, required_argument, AT(steps), TAKES_STEPS, 'n'}, /* last, as it ends getopt's list */
};

/* What getopt_long returns for it. */
static int code_of(const struct flag *flag)
{
    return flag->letter ? flag->letter : UCHAR_MAX + 1 + (int)(flag - flags);
}

static bool refuse_option(int option, int long_index, const char *word, struct error *err)
{
    char letter[] = {'-', (char)(option == '?' ? optopt : option), '\0'};
    if (option == ':')
        return error_set(err, EINVAL, "%s needs a value", QUOTE(word, strlen(word)));
    if (long_index >= 0)
        return error_set(err, EINVAL, "this command has no option --%s", flags[long_index].name);
    if (option != '?' || (optopt > 0 && optopt <= UCHAR_MAX))
        word = letter;
    return error_set(err, EINVAL, "this command has no option %s", QUOTE(word, strlen(word)));
}

static bool take_flag(struct arguments *arguments, int option)
{
    for (const struct flag *flag = flags; flag < flags + COUNT_OF(flags); flag++) {
        if (code_of(flag) != option || (flag->takes & ~arguments->command->takes))
            continue;
        void *member = (char *)arguments + flag->offset;
        if (flag->has_value)
            *(const char **)member = optarg;
        else
            *(bool *)member = true;
        return true;
    }
    return false;
}

static bool check_operands(const struct arguments *arguments, struct error *err)
{
    const struct command *command = arguments->command;
    if (arguments->count < command->min_operands)
        return error_set(err, EINVAL, "an operand is missing");
    if (arguments->count <= command->max_operands)
        return true;
    const char *surplus = arguments->operands[command->max_operands];
    return error_set(err, EINVAL, "%s is one operand too many", QUOTE(surplus, strlen(surplus)));
}

bool arguments_parse(struct arguments *arguments, const struct command *command, int argc,
                     char **argv, struct error *err)
{
    *arguments = (struct arguments){.command = command, .settings = DEFAULT_SETTINGS};
    struct option long_options[COUNT_OF(flags)];
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        long_options[i] =
            (struct option){flags[i].name, flags[i].has_value, NULL, code_of(&flags[i])};
    const char *letters = command->takes & TAKES_COMMAND ? "+:hVfro:n:" : ":hVfro:n:";
    for (;;) {
        int long_index = -1;
        int option = getopt_long(argc, argv, letters, long_options, &long_index);
        if (option < 0)
            break;
        if (option == 'o' && (command->takes & TAKES_SETTINGS)) {
            if (!settings_parse(&arguments->settings, optarg, command->takes & TAKES_MOUNT_FLAGS,
                                err))
                return false;
        } else if (!take_flag(arguments, option)) {
            return refuse_option(option, long_index, argv[optind - 1], err);
        }
    }
    arguments->count = argc - optind;
    arguments->operands = argv + optind;
    return arguments->help || arguments->version || check_operands(arguments, err);
}

int wrong_usage(const struct command *command, const struct error *err)
{
    say("%s; usage: heliosfs %s (--help says more)", err->message, command->synopsis);
    return EXIT_USAGE;
}
