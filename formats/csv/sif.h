/* Cytoscape's SIF: a line has a source, a type and any number of targets, or else one node. */
#ifndef FORMATS_CSV_SIF_H
#define FORMATS_CSV_SIF_H

#include "formats/csv/sheet.h"

/* By the file's name, or by every edge having one of Cytoscape's usual types. */
bool sif_probe(const char *name, struct lines lines);
/* A refusal sets err->line. */
MUST_CHECK bool sif_read(struct sheet *sheet, struct lines lines, struct error *err);

#endif
