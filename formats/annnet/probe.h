/* Recognises a store, without the libraries that it takes to read one. */
#ifndef FORMATS_ANNNET_PROBE_H
#define FORMATS_ANNNET_PROBE_H

#include "model/base/buffer.h"

bool an_probe(struct span head); /* any tar.gz, and any zip but a spreadsheet */
bool an_probe_directory(int directory);

#endif
