/* Decides which part each element goes to, and finds what differs from the parts as opened. */
#include "formats/parquet_graph/hive.h"
#include "formats/parquet_graph/saving.h"
#include "model/base/bounds.h"
#include "model/base/parallel.h"
#include "model/base/search.h"
#include "model/edit/changes.h"
#include "model/graph/ancestry.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <strings.h>

#define NEW_PART "part-heliosfs.parquet"

size_t home_of(const struct table_save *job, uint64_t slot)
{
    uint64_t row = job->scope == SCOPE_NODES ? node_index_row(job->origin->nodes, slot) : slot;
    return job->parts && row < job->parts->rows ? parts_index_of(job->parts, row) : NO_HOME;
}

bool placement_find(const struct placement *placement, uint64_t slot, struct span *path)
{
    const struct guest *guests = (const void *)placement->guests.data;
    size_t count = placement->guests.size / sizeof *guests;
    size_t at = 0;
    SEARCH_PAST(at, count, i, guests[i].slot < slot);
    return at < count && guests[at].slot == slot &&
           dictionary_label(placement->paths, guests[at].host, path);
}

/* Spark and DuckDB take names that differ only in case for one. */
static bool check_name(const struct table_save *job, const char *name, struct error *err)
{
    const struct id_columns *ids = &job->origin->ids[job->scope];
    const struct elements *elements = saved_elements(job);
    const char *twin = !job->parts && strcasecmp(name, "id") == 0 ? "id" : NULL;
    for (size_t i = 0; i < ids->count; i++)
        twin = strcasecmp(name, ids->names[i]) == 0 ? ids->names[i] : twin;
    for (size_t i = 0; i < elements->attribute_count; i++)
        if (elements->attributes[i].name != name &&
            strcasecmp(name, elements->attributes[i].name) == 0)
            twin = elements->attributes[i].name;
    return !twin || error_set(err, EINVAL, "the table has a column %s, so it cannot take %s too",
                              QUOTE(twin, strlen(twin)), QUOTE(name, strlen(name)));
}

static bool follow_attributes(struct table_save *job, struct error *err)
{
    const struct elements *opened = opened_elements(job);
    const struct elements *now = saved_elements(job);
    if (!(job->ancestors = ancestors_find(opened, now, err)) ||
        !(job->heirs = ancestors_unknown(opened->attribute_count, err)))
        return false;
    for (size_t i = 0; i < now->attribute_count; i++) {
        if (job->ancestors[i] != NO_ANCESTOR)
            job->heirs[job->ancestors[i]] = i;
        if (!elements_attribute(opened, now->attributes[i].name) &&
            !check_name(job, now->attributes[i].name, err))
            return false;
    }
    for (size_t key = 0; job->parts && key < job->parts->key_count; key++) {
        const char *name = job->parts->keys[key];
        const struct attribute *old = elements_attribute(opened, name);
        const struct attribute *new = elements_attribute(now, name);
        if (!old)
            return error_set(err, EINVAL,
                             "a table that is partitioned by its ids cannot be edited");
        if (!new || !type_equal(old->column->type, new->column->type) ||
            job->heirs[old - opened->attributes] != (size_t)(new - now->attributes))
            return error_set(err, EINVAL,
                             "the table is partitioned by %s, which therefore keeps its name and "
                             "type; convert the graph to change that",
                             QUOTE(name, strlen(name)));
    }
    return true;
}

static void mark_edited(const struct table_save *job, const struct buffer *slots, size_t column)
{
    for (size_t i = 0; i < slot_list_count(slots); i++) {
        size_t home = home_of(job, slot_list_at(slots, i));
        if (home != NO_HOME)
            *edited_flag(job, home, column) = true;
    }
}

/* Adds to `movers` the slots whose partition has changed. */
static bool find_edits(struct table_save *job, struct buffer *movers, struct error *err)
{
    const struct elements *opened = opened_elements(job);
    const struct elements *now = saved_elements(job);
    struct buffer slots = {0};
    bool ok = (job->edited = array_new(job->part_count + 1, now->attribute_count + 2, err)) &&
              ids_differ(job->origin->container.graph, job->graph, job->scope, &slots, err);
    for (size_t role = 0; ok && role < 2; role++)
        mark_edited(job, &slots, now->attribute_count + role);
    for (size_t i = 0; ok && job->parts && i < now->attribute_count; i++) {
        const struct attribute *own = &now->attributes[i];
        const struct column *old =
            job->ancestors[i] == NO_ANCESTOR ? NULL : opened->attributes[job->ancestors[i]].column;
        if (!old || old == own->column || !type_equal(old->type, own->column->type))
            continue;
        slots.size = 0;
        ok = changes_of_values(opened, old, now, own->column, &slots, err);
        if (parts_key(job->parts, own->name) == job->parts->key_count)
            mark_edited(job, &slots, i);
        else if (slots.size > 0)
            buffer_add(movers, slots.data, slots.size);
    }
    buffer_free(&slots);
    return ok && buffer_ok(movers, err);
}

/* The directories of partitions, below the table's own and spelled our way. */
struct hosts {
    struct dictionary *partitions;
    struct buffer codes; /* for each, an int32_t of the placement's paths */
    struct buffer text, scratch;
    struct row_reader keys[PARTITION_KEYS_MAX];
};

static void add_directory(struct buffer *out, const char *key, const struct span *value)
{
    hive_encode(out, span_of(key));
    buffer_add_char(out, '=');
    if (value)
        hive_encode(out, *value);
    else
        hive_encode_missing(out);
    buffer_add_char(out, '/');
}

/* The last part of each partition takes its guests. */
static bool list_hosts(struct table_save *job, struct hosts *hosts, struct error *err)
{
    bool ok =
        (job->placement->paths = dictionary_new(err)) && (hosts->partitions = dictionary_new(err));
    for (size_t i = 0; ok && i < job->part_count; i++) {
        const struct table_part *part = &job->parts->list[i];
        hosts->text.size = 0;
        for (size_t key = 0; key < job->parts->key_count; key++) {
            struct span value = span_of(part->values[key] ? part->values[key] : "");
            add_directory(&hosts->text, job->parts->keys[key], part->values[key] ? &value : NULL);
        }
        int32_t code = (int32_t)i;
        int32_t partition = 0;
        ok = (buffer_text(&hosts->text) || error_memory(err)) &&
             dictionary_add(job->placement->paths, code, span_of(part->path), err) &&
             dictionary_intern(hosts->partitions, buffer_span(&hosts->text), &partition, err);
        if (ok && (size_t)partition < hosts->codes.size / sizeof code)
            memcpy(hosts->codes.data + (size_t)partition * sizeof code, &code, sizeof code);
        else
            buffer_add(&hosts->codes, &code, sizeof code);
    }
    for (size_t key = 0; job->parts && key < job->parts->key_count; key++)
        hosts->keys[key].column = graph_attribute(job->graph, job->scope, job->parts->keys[key]);
    return ok && buffer_ok(&hosts->codes, err);
}

static bool print_partition(const struct table_save *job, struct hosts *hosts, uint64_t slot,
                            struct error *err)
{
    hosts->text.size = 0;
    for (size_t key = 0; job->parts && key < job->parts->key_count; key++) {
        struct value value;
        if (!value_at(&hosts->keys[key], slot, &value, err))
            return false;
        hosts->scratch.size = 0;
        bool missing = value_is_missing(value);
        struct span text = missing ? span_of("") : value_text(value, &hosts->scratch);
        const char *name = job->parts->keys[key];
        size_t start = hosts->text.size;
        add_directory(&hosts->text, name, missing ? NULL : &text);
        if (!missing && (text.size == 0 || memchr(text.data, '\0', text.size) ||
                         hosts->text.size - start > NAME_MAX))
            return error_set(err, EINVAL,
                             "the table is partitioned by %s, and %s cannot name a directory; use "
                             "a short text that is not empty, or \\N",
                             QUOTE(name, strlen(name)), QUOTE(text.data, text.size));
    }
    return buffer_ok(&hosts->scratch, err) && (buffer_text(&hosts->text) || error_memory(err));
}

static bool add_new_host(struct table_save *job, struct hosts *hosts, struct error *err)
{
    const struct parts *edges = job->origin->ids[SCOPE_EDGES].parts;
    struct buffer path = {0};
    if (job->parts)
        buffer_printf(&path, "%s/%s" NEW_PART, job->parts->name, hosts->text.data);
    else
        buffer_printf(&path, "vertices%s%s", strchr(edges->name, '.') ? ".parquet" : "",
                      edges->is_directory ? "/" NEW_PART : "");
    int32_t code = 0;
    bool ok = buffer_ok(&path, err) &&
              dictionary_intern(job->placement->paths, buffer_span(&path), &code, err);
    buffer_add(&hosts->codes, &code, sizeof code);
    buffer_free(&path);
    return ok && buffer_ok(&hosts->codes, err);
}

/* `slots` is sorted, and may repeat one. */
static bool find_hosts(struct table_save *job, const struct buffer *slots, struct error *err)
{
    struct hosts hosts = {0};
    bool ok = list_hosts(job, &hosts, err);
    for (size_t i = 0; ok && i < slot_list_count(slots); i++) {
        struct guest guest = {.slot = (uint32_t)slot_list_at(slots, i)};
        int32_t partition = 0;
        if (i > 0 && guest.slot == slot_list_at(slots, i - 1))
            continue;
        ok = print_partition(job, &hosts, guest.slot, err) &&
             dictionary_intern(hosts.partitions, buffer_span(&hosts.text), &partition, err) &&
             ((size_t)partition < hosts.codes.size / sizeof guest.host ||
              add_new_host(job, &hosts, err));
        guest.host = ok ? (int32_t)load_u32(hosts.codes.data + sizeof guest.host * partition) : 0;
        buffer_add(&job->placement->guests, &guest, sizeof guest);
    }
    for (size_t key = 0; key < PARTITION_KEYS_MAX; key++)
        row_reader_free(&hosts.keys[key]);
    release(hosts.partitions);
    buffer_free(&hosts.codes);
    buffer_free(&hosts.text);
    buffer_free(&hosts.scratch);
    return ok && buffer_ok(&job->placement->guests, err);
}

struct marking {
    const struct graph *graph;
    struct slot_set ends;
};

static bool mark_ends(void *context, size_t index, struct error *err)
{
    const struct marking *job = context;
    struct block *present = column_block_once(job->graph->scopes[SCOPE_EDGES].present, index, err);
    struct block *ends = present ? column_block_once(job->graph->endpoints, index, err) : NULL;
    for (uint32_t row = 0; ends && row < ends->rows; row++) {
        if (present->data[row]) {
            slot_set_add(&job->ends, endpoints_of_row(ends, row).source);
            slot_set_add(&job->ends, endpoints_of_row(ends, row).target);
        }
    }
    release(present);
    release(ends);
    return ends;
}

/* Lists all nodes if the edges alone would not bring them back, and otherwise none. */
static bool list_for_new_vertex_table(const struct table_save *job, bool nodes_added,
                                      struct buffer *slots, struct error *err)
{
    const struct graph *opened = job->origin->container.graph;
    const struct elements *edges = &job->graph->scopes[SCOPE_EDGES];
    const struct elements *nodes = saved_elements(job);
    struct buffer rewired = {0};
    uint64_t added = 0;
    uint64_t removed = 0;
    bool ok = changes_count_elements(&opened->scopes[SCOPE_EDGES], edges, &added, &removed, err) &&
              ids_differ(opened, job->graph, SCOPE_EDGES, &rewired, err);
    bool doubtful = nodes_added || removed > 0 || rewired.size > 0;
    buffer_free(&rewired);
    if (!ok || (!doubtful && nodes->attribute_count == 0))
        return ok;
    struct marking marking = {.graph = job->graph};
    struct slot_set all = {0};
    ok = slot_set_init(&marking.ends, nodes->slots, err) &&
         slot_set_of_flags(&all, nodes->present, err) &&
         (nodes->attribute_count > 0 ||
          parallel_for(blocks_for(edges->slots), mark_ends, &marking, err));
    if (ok && slot_set_copy(&marking.ends, &all))
        slot_set_list(&all, slots);
    slot_set_free(&all);
    slot_set_free(&marking.ends);
    return ok && buffer_ok(slots, err);
}

static bool note_leavers(struct table_save *job, const struct buffer *slots, struct error *err)
{
    if (slots->size > 0 && !job->left.words &&
        !slot_set_init(&job->left, opened_elements(job)->slots, err))
        return false;
    for (size_t i = 0; i < slot_list_count(slots); i++)
        slot_set_add(&job->left, slot_list_at(slots, i));
    return true;
}

bool place_elements(struct table_save *job, struct error *err)
{
    struct turnover turnover = {0};
    struct buffer guests = {0};
    bool ok = follow_attributes(job, err) && find_edits(job, &guests, err) &&
              changes_of_elements(opened_elements(job), saved_elements(job), &turnover, err) &&
              note_leavers(job, &turnover.removed, err) && note_leavers(job, &guests, err);
    if (ok && !job->parts)
        ok = list_for_new_vertex_table(job, turnover.added.size > 0, &guests, err);
    else if (turnover.added.size > 0)
        buffer_add(&guests, turnover.added.data, turnover.added.size);
    slot_list_sort(&guests);
    ok = ok && buffer_ok(&guests, err) && (guests.size == 0 || find_hosts(job, &guests, err));
    buffer_free(&guests);
    turnover_free(&turnover);
    return ok;
}
