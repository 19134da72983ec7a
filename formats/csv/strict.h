/*
 * `convert` has been told that its input is an edge list. Any other command has not, and takes a
 * file for one only on good evidence: prose, code or the rest of a damaged graph must not pass.
 */
#ifndef FORMATS_CSV_STRICT_H
#define FORMATS_CSV_STRICT_H

#include "formats/csv/sheet.h"

/* After reading the rows of `text`: NULL, or else why they may be no edges, and the line. */
const char *strict_find_doubt(const struct csv_sheet *sheet, struct span text, uint64_t *line);

/* Refuses the file for that doubt, and says what it seems to be. Returns false. */
bool strict_refuse(const struct csv_sheet *sheet, struct span text, uint64_t line,
                   const char *doubt, struct error *err);

/* That a file is meant as an edge list. */
enum strict_evidence {
    EVIDENCE_NONE,
    EVIDENCE_SOME,  /* a line could be its header or first edge */
    EVIDENCE_CLEAR, /* it starts with a header or a banner */
};

/*
 * For a file that `convert` refuses too: keeps the message in `err`, which is about an edge list,
 * unless the file seems to be something else. Returns false.
 */
bool strict_reword(const struct csv_sheet *sheet, struct span text, enum strict_evidence evidence,
                   struct error *err);

#endif
