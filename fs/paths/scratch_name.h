/* Which new names are a tool's working files, and so never reach the graph. */
#ifndef FS_PATHS_SCRATCH_NAME_H
#define FS_PATHS_SCRATCH_NAME_H

#include <stdbool.h>

/* Backups, swap files and the like: known by name alone. */
bool is_scratch_name(const char *name);
/* What mkstemp and its kin make: known by name, open flags and the program that creates it. */
bool is_temporary_name(const char *name, int flags, const char *program);
/* What editors and version control look for in every folder above a file. */
bool is_probe_name(const char *name);

#endif
