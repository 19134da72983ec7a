#include "model/edit/numbers.h"

#include "model/base/lines.h"
#include "model/base/parallel.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

struct counting {
    const struct entry_source *source;
    struct numerals_tally *blocks;
};

static bool count_block(void *context, size_t index, struct error *err)
{
    const struct counting *counting = context;
    struct entries *entries = entries_read(counting->source, index, err);
    if (!entries)
        return false;
    struct numerals_tally tally = {0};
    for (const struct entry *entry = entries->rows; entry < entries->rows + BLOCK_ROWS; entry++) {
        if (entry->text.data)
            numerals_count(&tally, (struct sample){text_trim(entry->text), entry->line});
    }
    counting->blocks[index] = tally;
    entries_free(entries);
    return true;
}

bool numbers_survey(struct number_column *column, uint64_t slots, struct error *err)
{
    size_t count = blocks_for(slots);
    struct counting counting = {&column->source, array_new(count, sizeof *counting.blocks, err)};
    bool ok = counting.blocks && parallel_for(count, count_block, &counting, err);
    for (size_t i = 0; ok && i < count; i++)
        numerals_add_tally(&column->tally, &counting.blocks[i]);
    free(counting.blocks);
    return ok;
}

static void tell_of_guess(const struct number_column *column, struct sample cell, char c)
{
    const struct text_origin *origin = column->source.origin;
    notice(origin->notices,
           "%s:%" PRIu32 ": column %s: the %s in %s is taken to mark %s; if not, %s", origin->name,
           cell.line, QUOTE(column->name, strlen(column->name)), c == ',' ? "comma" : "point",
           QUOTE(cell.text.data, cell.text.size), c == column->mark ? "a fraction" : "thousands",
           origin->imported ? "give --decimal" : "write numbers as 1234.5");
}

bool numbers_choose_mark(struct number_column *column, struct error *err)
{
    const struct text_origin *origin = column->source.origin;
    const struct numerals_tally *tally = &column->tally;
    column->mark = origin->decimal_mark;
    if (column->mark)
        return true;
    column->mark = numerals_likely_mark(tally, origin->separator);
    bool commas = tally->with_comma.text.data;
    if (column->mark && commas && !tally->sure_comma && !numbers_first_misfit(column).text.data)
        tell_of_guess(column, tally->with_comma, ',');
    /* An edit has no --decimal, and a point is the tree's own mark. */
    if (!column->mark && !commas && !origin->imported) {
        column->mark = '.';
        tell_of_guess(column, tally->with_point, '.');
    }
    if (column->mark)
        return true;
    struct sample cell = commas ? tally->with_comma : tally->with_point;
    error_set(err, EINVAL, "%s could be read in more than one way%s",
              QUOTE(cell.text.data, cell.text.size),
              origin->imported
                  ? "; give --decimal . or --decimal , for the mark before a fraction"
                  : ", as a comma marks decimals or thousands; write 1.5 or 1500, or make the "
                    "attribute a string in schema first");
    return refusal_at(err, cell.line);
}

struct sample numbers_first_misfit(const struct number_column *column)
{
    const struct numerals_tally *tally = &column->tally;
    if (tally->others > 0 || !column->mark)
        return tally->other;
    return column->mark == '.' ? tally->needs_comma : tally->needs_point;
}

static bool read_rewritten(const void *context, size_t index, struct entries *out,
                           struct error *err)
{
    const struct number_column *column = context;
    if (!column->source.read(column->source.context, index, out, err))
        return false;
    size_t total = 0;
    for (uint32_t row = 0; row < BLOCK_ROWS; row++)
        total += out->rows[row].text.size;
    char *room = buffer_room(&out->storage, total);
    if (!room)
        return error_memory(err);
    for (struct entry *entry = out->rows; entry < out->rows + BLOCK_ROWS; entry++) {
        struct span cell = text_trim(entry->text);
        if (cell.size == 0 || !numerals_is_number(cell, column->mark))
            continue;
        char *end = numerals_rewrite(room, cell, column->mark);
        entry->text = (struct span){room, (size_t)(end - room)};
        room = end;
    }
    return true;
}

struct entry_source numbers_rewritten(const struct number_column *column)
{
    struct entry_source source = column->source;
    if (column->tally.localized || column->mark == ',') {
        source.read = read_rewritten;
        source.context = column;
    }
    return source;
}
