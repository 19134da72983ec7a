#include "tools/cli/printout.h"

#include "tools/cli/console.h"

#define FLUSH_SIZE 65536

void printout_colour(struct printout *printout, const char *code)
{
    printable_make(&printout->text, printout->printable, printout->style);
    buffer_printf(&printout->text, "\033[%sm", code);
    printout->printable = printout->text.size;
}

bool printout_flush(struct printout *printout, bool last, struct error *err)
{
    struct buffer *text = &printout->text;
    if (!last && text->size < FLUSH_SIZE)
        return true;
    printable_make(text, printout->printable, printout->style);
    bool ok = buffer_ok(text, err) && (text->size == 0 || console_write(buffer_span(text), err));
    text->size = printout->printable = 0;
    return ok;
}
