#include "tools/cli/command.h"
#include "tools/cli/console.h"

#include <errno.h>
#include <getopt.h>

enum {
    OPTION_JSON = UCHAR_MAX + 1,
    OPTION_DIRECTED,
    OPTION_FORMAT,
    OPTION_KEY,
    OPTION_LOSSY,
    OPTION_STAT,
    OPTION_TOLERANCE,
    OPTION_LEVEL,
    OPTION_NODES,
    OPTION_NO_HEADER,
    OPTION_ENCODING,
    OPTION_DECIMAL,
    OPTION_UNDIRECTED,
    OPTION_SOURCE,
    OPTION_TARGET,
    OPTION_ID,
    OPTION_ESCAPED,
    OPTION_VIEW,
};

static const struct option long_options[] = {
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},
    {"foreground", no_argument, NULL, 'f'},
    {"read-only", no_argument, NULL, 'r'},
    {"json", no_argument, NULL, OPTION_JSON},
    {"directed", no_argument, NULL, OPTION_DIRECTED},
    {"format", required_argument, NULL, OPTION_FORMAT},
    {"key", required_argument, NULL, OPTION_KEY},
    {"lossy", no_argument, NULL, OPTION_LOSSY},
    {"stat", no_argument, NULL, OPTION_STAT},
    {"tolerance", required_argument, NULL, OPTION_TOLERANCE},
    {"level", required_argument, NULL, OPTION_LEVEL},
    {"nodes", required_argument, NULL, OPTION_NODES},
    {"no-header", no_argument, NULL, OPTION_NO_HEADER},
    {"encoding", required_argument, NULL, OPTION_ENCODING},
    {"decimal", required_argument, NULL, OPTION_DECIMAL},
    {"undirected", no_argument, NULL, OPTION_UNDIRECTED},
    {"source", required_argument, NULL, OPTION_SOURCE},
    {"target", required_argument, NULL, OPTION_TARGET},
    {"id", required_argument, NULL, OPTION_ID},
    {"escaped", no_argument, NULL, OPTION_ESCAPED},
    {"view", required_argument, NULL, OPTION_VIEW},
    {0},
};

static bool refuse_option(int option, int long_index, const char *word, struct error *err)
{
    char letter[] = {'-', (char)(option == '?' ? optopt : option), '\0'};
    if (option == ':')
        return error_set(err, EINVAL, "%s needs a value", QUOTE(word, strlen(word)));
    if (long_index >= 0)
        return error_set(err, EINVAL, "this command has no option --%s",
                         long_options[long_index].name);
    if (option != '?' || (optopt > 0 && optopt <= UCHAR_MAX))
        word = letter;
    return error_set(err, EINVAL, "this command has no option %s", QUOTE(word, strlen(word)));
}

static bool take_convert_flag(struct arguments *arguments, int option)
{
    if (option == OPTION_LOSSY)
        arguments->lossy = true;
    else if (option == OPTION_LEVEL)
        arguments->level = optarg;
    else if (option == OPTION_NODES)
        arguments->nodes = optarg;
    else if (option == OPTION_NO_HEADER)
        arguments->no_header = true;
    else if (option == OPTION_ENCODING)
        arguments->encoding = optarg;
    else if (option == OPTION_DECIMAL)
        arguments->decimal = optarg;
    else if (option == OPTION_UNDIRECTED)
        arguments->undirected = true;
    else if (option == OPTION_SOURCE || option == OPTION_TARGET)
        arguments->ends[option == OPTION_TARGET] = optarg;
    else if (option == OPTION_ID)
        arguments->id = optarg;
    else if (option == OPTION_ESCAPED)
        arguments->escaped = true;
    else
        return false;
    return true;
}

static bool take_flag(struct arguments *arguments, int option)
{
    unsigned takes = arguments->command->takes;
    if (option == 'h')
        arguments->help = true;
    else if (option == 'V')
        arguments->version = true;
    else if (option == 'f' && (takes & TAKES_MOUNT_FLAGS))
        arguments->foreground = true;
    else if (option == 'r' && (takes & TAKES_MOUNT_FLAGS))
        arguments->settings.read_only = true;
    else if (option == 'n' && (takes & TAKES_STEPS))
        arguments->steps = optarg;
    else if (option == OPTION_VIEW && (takes & TAKES_VIEW))
        arguments->settings.view = optarg;
    else if (option == OPTION_JSON && (takes & TAKES_JSON))
        arguments->json = true;
    else if (option == OPTION_DIRECTED && (takes & TAKES_DIRECTED))
        arguments->directed = true;
    else if (option == OPTION_FORMAT && (takes & TAKES_FORMAT))
        arguments->format = optarg;
    else if (option == OPTION_KEY && (takes & TAKES_KEY))
        arguments->key = optarg;
    else if (option == OPTION_STAT && (takes & TAKES_DIFF_FLAGS))
        arguments->stat = true;
    else if (option == OPTION_TOLERANCE && (takes & TAKES_DIFF_FLAGS))
        arguments->tolerance = optarg;
    else
        return (takes & TAKES_CONVERT_FLAGS) && take_convert_flag(arguments, option);
    return true;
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
