/* Tells which form a file has, and reads it into a sheet. */
#ifndef FORMATS_CSV_READ_H
#define FORMATS_CSV_READ_H

#include "formats/csv/sheet.h"

/* `bytes` must outlast the sheet. Call sheet_free whatever this returns. */
MUST_CHECK bool sheet_read(struct sheet *sheet, struct span bytes, struct error *err);

#endif
