/* The entry point: finds the command, runs it, and prints the help. */
#include "formats/registry.h"
#include "model/base/parallel.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"

#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>

static const struct command *const commands[] = {
    &mount_command, &umount_command,  &status_command,   &log_command,   &undo_command,
    &redo_command,  &restore_command, &run_command,      &ls_command,    &cat_command,
    &put_command,   &create_command,  &info_command,     &check_command, &convert_command,
    &diff_command,  &merge_command,   &textconv_command, NULL,
};

static const struct command *command_named(const char *name)
{
    for (size_t i = 0; name && commands[i]; i++)
        if (strcmp(commands[i]->name, name) == 0)
            return commands[i];
    return NULL;
}

static int print_help(const struct command *command)
{
    if (command) {
        print("Usage: heliosfs %s\n\n%s\n\n%s", command->synopsis, command->summary,
              command->details);
        if (command->formats)
            print("\nFormats: %s\n", format_names(command->formats).text);
        return EXIT_SUCCESS;
    }
    print("heliosfs shows a graph as text files. Editing them edits the graph.\n\nUsage:\n");
    for (size_t i = 0; commands[i]; i++)
        print("  heliosfs %s\n      %s\n", commands[i]->synopsis, commands[i]->summary);
    print("  heliosfs COMMAND --help, heliosfs --version\n\n%s\n"
          "Exit status: 0 done, 1 failed, 2 wrong usage.\n",
          mount_command.details);
    return EXIT_SUCCESS;
}

static int dispatch(int argc, char **argv)
{
    if (argc > 1 && strcmp(argv[1], "help") == 0)
        return print_help(command_named(argv[2]));
    const struct command *named = argc > 1 ? command_named(argv[1]) : NULL;
    const struct command *command = named ? named : &mount_command;
    int skipped = named ? 1 : 0;
    struct arguments arguments;
    struct error err;
    int status = EXIT_SUCCESS;
    if (!arguments_parse(&arguments, command, argc - skipped, argv + skipped, &err))
        status = wrong_usage(command, &err);
    else if (arguments.help)
        status = print_help(named);
    else if (arguments.version)
        print("heliosfs %s\n", HELIOSFS_VERSION);
    else
        status = command->run(&arguments);
    settings_free(&arguments.settings);
    return status;
}

static void do_nothing(int signal_number)
{
    (void)signal_number;
}

#define ARENAS_PER_CORE 4

/*
 * Threads that share an arena spend half of a scan queuing for it, but each more keeps some memory
 * to itself, and takes 64 MiB of `ulimit -v`. The thresholds let buffers be reused instead of
 * mapped anew.
 */
static void tune_allocator(void)
{
#ifdef M_ARENA_MAX
    struct rlimit addresses;
    bool roomy = getrlimit(RLIMIT_AS, &addresses) == 0 && addresses.rlim_cur == RLIM_INFINITY;
    mallopt(M_ARENA_MAX, roomy ? ARENAS_PER_CORE * (int)parallel_width() : 1);
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 5 << 20);
    mallopt(M_TOP_PAD, 1 << 20);
#endif
}

int main(int argc, char **argv)
{
    tune_allocator();
    console_open();
    /* A file size limit should fail a save, not kill us. Children would inherit a SIG_IGN. */
    sigaction(SIGXFSZ, &(struct sigaction){.sa_handler = do_nothing}, NULL);
    /* If our caller ignored this, we could not wait for our children. */
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
    return console_close(dispatch(argc, argv));
}
