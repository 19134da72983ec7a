/*
 * Both Nexus layouts, from a pack. A member is a file of the directory, and gets the checksums and
 * the zeros at its end that it needs, except:
 *   !NAME    is written as it is
 *   +TABLE   is a table of the catalog: keys and values by turns, each after a byte with its size
 * In the spec layout, the heading "paged" cuts the stores into pages.
 */
#include "formats/io/crc32c.h"
#include "formats/nexus/engine/container.h"
#include "formats/nexus/journal.h"
#include "formats/nexus/spec/pages.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/pack.h"
#include "tests/fuzz/targets.h"
#include "tests/fuzz/trial.h"

#include <lmdb.h>
#include <stdio.h>
#include <xxhash.h>
#include <zlib.h>

#define TABLES_MAX 32
#define PAGE_HEADER_SIZE 16
#define STORE_PADDING 96 /* a whole record of any store */

static void store_u32(char *at, uint32_t value)
{
    memcpy(at, &value, sizeof value);
}

static void add_zeros(struct buffer *out, size_t count)
{
    char *room = buffer_room(out, count);
    REQUIRE(room);
    memset(room, 0, count);
    out->size += count;
}

static bool take_sized(struct span *rest, MDB_val *taken)
{
    if (rest->size == 0 || (uint8_t)rest->data[0] >= rest->size)
        return false;
    *taken = (MDB_val){(uint8_t)rest->data[0], (void *)(rest->data + 1)};
    *rest = span_after(*rest, 1 + taken->mv_size);
    return true;
}

/* What LMDB does not take, such as an empty key, is left out. */
static void put_table(MDB_txn *transaction, const char *name, struct span rows)
{
    MDB_dbi table;
    if (mdb_dbi_open(transaction, name, MDB_CREATE, &table) != 0)
        return;
    for (MDB_val key, value; take_sized(&rows, &key) && take_sized(&rows, &value);)
        if (key.mv_size > 0)
            (void)mdb_put(transaction, table, &key, &value, 0);
}

static void write_catalog(const char *path, struct span members)
{
    char full[64];
    (void)snprintf(full, sizeof full, SUBJECT "/%s", path);
    subject_add_file(path, span_of(""));
    MDB_env *environment;
    MDB_txn *transaction;
    if (mdb_env_create(&environment) != 0 || mdb_env_set_maxdbs(environment, TABLES_MAX) != 0 ||
        mdb_env_open(environment, full, MDB_NOSUBDIR | MDB_NOLOCK | MDB_NOSYNC, 0600) != 0 ||
        mdb_txn_begin(environment, NULL, 0, &transaction) != 0)
        finding("cannot make %s", full);
    for (struct pack_member member; pack_next(&members, &member);)
        if (member.name[0] == '+')
            put_table(transaction, member.name + 1, member.content);
    (void)mdb_txn_commit(transaction); /* if it fails, the catalog is empty */
    mdb_env_close(environment);
}

/* Frames of the current kind: 0, the algorithm, the type, a u32 size, the payload and its sum. */
static void reseal_log(struct buffer *log)
{
    const size_t head = 7;
    for (size_t at = 0; log->size - at >= head && log->data[at] == 0;) {
        size_t sum_at = at + head + load_u32(log->data + at + 3);
        if (sum_at + sizeof(uint32_t) > log->size)
            return;
        struct span summed = {log->data + at + 1, sum_at - at - 1};
        store_u32(log->data + sum_at, summed.data[0] == 1
                                          ? crc32_z(0, (const Bytef *)summed.data, summed.size)
                                          : crc32c(summed));
        at = sum_at + sizeof(uint32_t);
    }
}

/* Records of a varint size, the text and its sum, each at a multiple of 8. */
static void reseal_strings(struct buffer *store)
{
    for (size_t at = 0; at + 2 <= store->size;) {
        const uint8_t *head = (const uint8_t *)store->data + at;
        bool wide = head[0] & 0x80;
        struct span text = {store->data + at + 1 + wide,
                            wide ? (head[0] & 0x7fU) | (size_t)head[1] << 7 : head[0]};
        size_t sum_at = at + 1 + wide + text.size;
        if (sum_at + sizeof(uint32_t) > store->size)
            return;
        store_u32(store->data + sum_at, crc32c(text));
        at = (sum_at + sizeof(uint32_t) + 7) / 8 * 8;
    }
}

static void cut_into_pages(struct buffer *store, const char *name)
{
    size_t record = strcmp(name, "nodes.store") == 0  ? 32
                    : strcmp(name, "rels.store") == 0 ? 48
                                                      : 1;
    size_t body = (PAGE_BYTES - PAGE_HEADER_SIZE) / record * record;
    struct buffer pages = {0};
    for (size_t at = 0; at < store->size; at += body) {
        add_zeros(&pages, PAGE_BYTES);
        char *page = pages.data + pages.size - PAGE_BYTES;
        memcpy(page + PAGE_HEADER_SIZE, store->data + at,
               store->size - at < body ? store->size - at : body);
        store_u32(page, at / body);
        store_u32(page + 8, XXH3_64bits(page + PAGE_HEADER_SIZE, PAGE_BYTES - PAGE_HEADER_SIZE));
    }
    buffer_free(store);
    *store = pages;
}

static void write_member(const struct pack_member *member, bool paged)
{
    const char *name = member->name;
    struct buffer content = {0};
    buffer_add(&content, member->content.data, member->content.size);
    REQUIRE(buffer_ok(&content, &failure));
    if (strcmp(name, "wal.log") == 0)
        reseal_log(&content);
    if (strcmp(name, "strings.store") == 0)
        reseal_strings(&content);
    if (strcmp(name, JOURNAL_NAME) == 0)
        buffer_add(&content, &(uint64_t){XXH3_64bits(content.data, content.size)},
                   sizeof(uint64_t));
    if (strstr(name, ".store")) {
        add_zeros(&content, STORE_PADDING);
        if (paged)
            cut_into_pages(&content, name);
    }
    subject_add_file(name, buffer_span(&content));
    buffer_free(&content);
}

static void try_directory(struct span input, const char *catalog_path)
{
    struct span rest = input;
    bool paged = span_equal(pack_heading(&rest), span_of("paged"));
    subject_begin_directory();
    if (memmem(rest.data, rest.size, MEMBER_MARK "+", strlen(MEMBER_MARK "+")))
        write_catalog(catalog_path, rest);
    for (struct pack_member member; pack_next(&rest, &member);) {
        if (strstr(member.name, "catalog.mdb"))
            continue; /* LMDB's files are not ours to parse */
        if (member.name[0] == '!')
            subject_add_file(member.name + 1, member.content);
        else if (member.name[0] != '+')
            write_member(&member, paged);
    }
    try_subject(input);
}

void fuzz_nexus(struct span input)
{
    try_directory(input, CATALOG_PATH);
}

void fuzz_nexus_spec(struct span input)
{
    try_directory(input, "catalog.mdb");
}
