#include "model/base/number.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/cli/open_graph.h"

#include <json.h>
#include <stdlib.h>

static struct json_object *typed_value(const char *key, const char *text)
{
    /* A checksum is hexadecimal, also when it happens to have no letters. */
    if (strstr(key, "crc"))
        return json_object_new_string(text);
    if (strcmp(text, "true") == 0 || strcmp(text, "false") == 0)
        return json_object_new_boolean(text[0] == 't');
    const char *end = text + strlen(text);
    uint64_t number;
    bool plain = (text[0] >= '1' && text[0] <= '9') || strcmp(text, "0") == 0;
    if (plain && number_parse_u64(text, end, &number) == end)
        return json_object_new_uint64(number);
    return json_object_new_string(text);
}

/* Takes the "key: value" lines apart in place. */
static bool add_lines(struct json_object *object, char *lines)
{
    for (char *line; (line = strtok_r(lines, "\n", &lines));) {
        char *separator = strstr(line, ": ");
        if (!separator)
            continue;
        *separator = '\0';
        struct json_object *value = typed_value(line, separator + 2);
        if (!value || json_object_object_add(object, line, value) != 0) {
            json_object_put(value);
            return false;
        }
    }
    return true;
}

static bool print_json(char *lines, struct error *err)
{
    struct json_object *object = json_object_new_object();
    const char *text = NULL;
    if (object && add_lines(object, lines))
        text = json_object_to_json_string_ext(object, JSON_C_TO_STRING_PRETTY |
                                                          JSON_C_TO_STRING_SPACED |
                                                          JSON_C_TO_STRING_NOSLASHESCAPE);
    if (text)
        print("%s\n", text);
    json_object_put(object);
    return text || error_memory(err);
}

static int run_info(const struct arguments *arguments)
{
    struct error err;
    struct opened_graph opened = {arguments->operands[0], arguments->settings.view,
                                  .notices = &console_notices};
    struct buffer lines = {0};
    bool ok = open_graph(&opened, &err);
    if (ok)
        opened_graph_describe(&opened, &lines);
    ok = ok && (buffer_text(&lines) || error_memory(&err)) &&
         (arguments->json ? print_json(lines.data, &err)
                          : console_report(buffer_span(&lines), &err));
    buffer_free(&lines);
    opened_graph_close(&opened);
    return ok ? EXIT_SUCCESS : fail(&err);
}

const struct command info_command = {
    .name = "info",
    .synopsis = "info [--json] [--view PATH] SOURCE",
    .summary = "Show a graph's format and size.",
    .details = "Prints the file `info` of the tree, or with --json the same as one "
               "object.\n" TREE_AS_SOURCE_HELP,
    .takes = TAKES_JSON | TAKES_VIEW,
    .min_operands = 1,
    .max_operands = 1,
    .run = run_info,
};
