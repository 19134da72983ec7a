/* Size limits that stop bad input from exhausting memory. The manual lists them for users. */
#ifndef MODEL_BASE_BOUNDS_H
#define MODEL_BASE_BOUNDS_H

#include "model/base/error.h"

#define MIB ((uint64_t)1 << 20)

/* Limits on every graph. */
#define SLOTS_MAX ((uint64_t)UINT32_MAX - 1)
#define CATEGORIES_MAX ((size_t)INT32_MAX)
#define DIMENSION_MAX 65536u
#define JSON_DEPTH_MAX 256

/* Limits on GraphML, GEXF, GML and node-link JSON. */
#define TEXT_DEPTH_MAX (JSON_DEPTH_MAX + 8) /* so that the deepest JSON value fits in a node */
#define TEXT_KEYS_MAX 10000
#define TEXT_RECORD_MAX (1024 * MIB) /* a node or an edge, or all that is neither */

/* Limits on what an edit adds. A source that already exceeds them still opens. */
#define ATTRIBUTES_MAX ((size_t)100000)
#define LINE_BYTES_MAX (512 * MIB)
#define ID_GAP_MAX ((uint64_t)1 << 24)

/* Limits on what a mount holds in memory. All its texts together stay within memory_share(). */
#define TEXT_BYTES_MAX (16384 * MIB)
#define TEXT_HOLE_MAX (1024 * MIB)
#define SCRATCH_FILES_MAX ((size_t)100000)
#define REFUSED_COUNT_MAX 256 /* beyond these two, the oldest move to the state folder */
#define REFUSED_BYTES_MAX (256 * MIB)
#define APPEND_REREAD_SLOTS_MAX 10000000 /* a longer file is not printed for a refused append */
#define UNDO_STEPS_MAX 10000
#define VIEW_CHAIN_MAX 16
#define VIEWS_CACHED_MAX 64
#define VIEWS_CACHE_SHARE 2 /* views take up to half of -o cache */
#define EDITS_CACHE_SHARE 4 /* and edited blocks a quarter */

/* Limits on decompression, against bombs: an allowance for a file of any size, and a ratio. */
#define PACKED_ALLOWANCE (256 * MIB) /* a whole file in gzip, zstd, xz or bzip2 */
#define PACKED_RATIO 100
#define ARCHIVE_ALLOWANCE (128 * MIB) /* members are mostly compressed already */
#define ARCHIVE_RATIO 50
#define PARQUET_ALLOWANCE (256 * MIB)
#define PARQUET_RATIO 1024
#define TABLE_ROWS_ALLOWANCE ((uint64_t)1 << 20) /* annnet's rows have ids, which a bomb's lack */
#define TABLE_ROWS_RATIO 1000
#define ZARR_ENTRIES_ALLOWANCE ((uint64_t)1 << 22)
#define ZARR_ENTRIES_RATIO 200

/* The memory that even an empty attribute or archive member takes. */
#define ITEM_BYTES 1024

/* The least of the machine's memory, its control group's, and `ulimit -v`, `-d` and `-m`. */
uint64_t memory_ceiling(void);

/*
 * The most memory for any one thing whose size comes from input. Checking this first gives a
 * refusal, where the kernel would otherwise kill the process once memory was full.
 */
static inline uint64_t memory_share(void)
{
    return memory_ceiling() / 2;
}

/* Small sizes always fit, so that most commands never look up the ceiling. */
static inline bool memory_holds(uint64_t bytes)
{
    return bytes <= 16 * MIB || bytes <= memory_share();
}

/* After much has been freed all over the heap, of which glibc by itself returns only the top. */
void memory_give_back(void);

/* malloc and calloc that also fail where memory_holds says no. */
void *bounded_malloc(uint64_t size);
void *bounded_calloc(uint64_t count, size_t size);
/* Has the kernel map these pages in one call, which is faster than a fault for each. */
void memory_will_fill(void *start, size_t size);
/* bounded_calloc that sets `err` when it fails. Even an empty array is not NULL. */
void *array_new(uint64_t count, size_t size, struct error *err);

#endif
