#include "model/values/recode.h"

#include "model/base/parallel.h"
#include "model/graph/codes.h"
#include "model/graph/defaults.h"
#include "model/values/value.h"
#include "model/values/value_parse.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

#define FALLBACKS 4
/* Of the blocks that fit, this much is held, so that the writer need not load them again. */
#define HELD_BYTES_MAX (64 * MIB)

/* What to try when a format lacks a kind, best first. The last resort is always a string. */
static const enum kind fallbacks[KIND_F64 + 1][FALLBACKS] = {
    [KIND_BOOL] = {KIND_BOOL, KIND_I32, KIND_I64, KIND_F64},
    [KIND_I32] = {KIND_I32, KIND_I64, KIND_F64, KIND_F32},
    [KIND_U32] = {KIND_U32, KIND_I64, KIND_F64, KIND_F32},
    [KIND_I64] = {KIND_I64, KIND_U64, KIND_F64, KIND_F32},
    [KIND_U64] = {KIND_U64, KIND_I64, KIND_F64, KIND_F32},
    [KIND_F32] = {KIND_F32, KIND_F64, KIND_F64, KIND_F64},
    [KIND_F64] = {KIND_F64, KIND_F32, KIND_F32, KIND_F32},
};

bool recode_choose_type(const struct rules *rules, enum scope scope,
                        const struct attribute *attribute, struct type *type, struct error *refusal)
{
    struct error ignored;
    *type = attribute->column->type;
    enum kind kind = type->kind;
    if (attribute_allowed(rules, scope, attribute->name, *type, refusal))
        return true;
    for (size_t i = 1; kind <= KIND_F64 && i < FALLBACKS; i++) {
        type->kind = fallbacks[kind][i];
        if (attribute_allowed(rules, scope, attribute->name, *type, &ignored))
            return true;
    }
    *type = (struct type){KIND_STRING, 1};
    return attribute_allowed(rules, scope, attribute->name, *type, &ignored);
}

struct recoding {
    const struct column *column;
    const struct column *present;
    struct value_parser parser; /* labels go through this one; other tasks start from a copy */
    bool keeps_codes;           /* the result has the column's own dictionary */
    struct block *fallback;
    struct column *result;
    _Atomic uint64_t held_bytes;
    pthread_mutex_t lock; /* for the next two */
    struct lost_values *lost;
    size_t first_lossy;      /* the block that lost->first is about */
    _Atomic uint64_t fitted; /* the serial of the last block that fitted, as blocks can repeat */
};

struct block_work {
    struct value_parser *parser;
    struct comparer comparer;
    struct buffer text;
    struct block_builder out;
};

static bool floats_fit(const struct rules *rules, struct type type, struct cell cell)
{
    struct error ignored;
    if (type.kind == KIND_F32 || type.kind == KIND_F64)
        return rules_allow_float(rules, type, cell.data, &ignored);
    const struct member *members = cell.data;
    for (size_t i = 0; i < cell.size / sizeof *members; i++) {
        if (!rules_allow_float(rules, type, &members[i].weight, &ignored))
            return false;
    }
    return true;
}

static bool cell_fits(const struct rules *rules, struct type type, struct cell cell)
{
    struct error ignored;
    if (cell.missing)
        return rules->allow_missing(type);
    if (type.kind == KIND_STRING || type.kind == KIND_JSON)
        return rules->allow_text(type, (struct span){cell.data, cell.size}, &ignored);
    bool has_floats =
        type.kind == KIND_F32 || type.kind == KIND_F64 || type.kind == KIND_WEIGHTED_MULTICATEGORY;
    return !has_floats || floats_fit(rules, type, cell);
}

static bool lacks_a_label(const struct value_parser *parser, const struct block *block,
                          uint32_t row)
{
    if (!parser->rules->labels_only || !kind_has_labels(block->type.kind))
        return false;
    struct codes codes = codes_of_row(block, row);
    for (size_t i = 0; i < codes.count; i++) {
        if (codes_at(codes, i) != CATEGORY_MISSING &&
            !dictionary_label(parser->extended ? parser->extended : parser->dictionary,
                              codes_at(codes, i), &(struct span){0}))
            return true;
    }
    return false;
}

static bool keeps_type(const struct recoding *job)
{
    struct type type = job->column->type;
    return type_equal(type, job->result->type) && (!kind_has_labels(type.kind) || job->keeps_codes);
}

/* Whether only a missing cell could fail to fit. */
static bool any_value_fits(const struct recoding *job)
{
    const struct rules *rules = job->parser.rules;
    enum kind kind = job->column->type.kind;
    if (!keeps_type(job) || kind_width(kind) == 0)
        return false;
    if (kind == KIND_F32 || kind == KIND_F64)
        return !rules->allow_subnormal && !rules->allow_nonfinite;
    return !kind_has_labels(kind) || !rules->labels_only;
}

/* Most blocks need no trip through text. */
static bool block_fits(const struct recoding *job, const struct block *block)
{
    struct type type = block->type;
    if (!keeps_type(job))
        return false;
    if (!block->missing && any_value_fits(job))
        return true;
    for (size_t i = 0; i < (size_t)block->rows * type.dimension; i++) {
        if (!cell_fits(job->parser.rules, type, block_cell(block, i)))
            return false;
    }
    for (uint32_t row = 0; job->parser.rules->labels_only && row < block->rows; row++) {
        if (lacks_a_label(&job->parser, block, row))
            return false;
    }
    return true;
}

static struct block *parse_row(struct value_parser *parser, const struct buffer *text,
                               struct error *err)
{
    struct block_builder one = {.type = parser->type};
    struct block *row = NULL;
    if (buffer_ok(text, err) && value_parse(parser, buffer_span(text), STYLE_LINE, &one, err))
        row = block_builder_finish(&one, err);
    block_builder_free(&one);
    if (!row || !lacks_a_label(parser, row, 0))
        return row;
    release(row);
    error_set(err, EINVAL, "%s is a code with no label, and this format stores only labels",
              QUOTE(text->data, text->size));
    return NULL;
}

/* The value whose text is the refused one's line, escapes and all. */
static struct block *parse_escaped(struct block_work *work, struct error *err)
{
    struct buffer escaped = {0};
    value_print_escaped(&escaped, buffer_span(&work->text));
    struct block *row = parse_row(work->parser, &escaped, err);
    buffer_free(&escaped);
    return row;
}

/* If nothing was `parsed`, `err` says why. */
static bool explain_loss(const struct recoding *job, const struct block_work *work,
                         struct value value, bool parsed, struct error *loss, struct error *err)
{
    struct type_name type = type_name(job->result->type);
    if (!parsed)
        *loss = *err;
    else
        error_set(loss, EINVAL, "%s would %s as %s", QUOTE(work->text.data, work->text.size),
                  job->result->type.kind <= KIND_F64 ? "be rounded" : "read differently",
                  type.text);
    if (parsed || !value_is_missing(value))
        return true;
    struct buffer fallback = {0};
    value_print(&fallback, job->fallback, 0, NULL, STYLE_LINE);
    error_set(loss, EINVAL, "this format cannot store a missing %s, which would become %s",
              type.text, QUOTE(fallback.data, fallback.size));
    bool ok = buffer_ok(&fallback, err);
    buffer_free(&fallback);
    return ok;
}

static bool recode_value(const struct recoding *job, struct block_work *work, struct value value,
                         struct lost_values *lost, struct error *err)
{
    struct value_parser *parser = work->parser;
    work->text.size = 0;
    if (parser->type.kind == KIND_STRING)
        value_print_plain(&work->text, value);
    else
        value_print_as(&work->text, value.block, value.row, value.dictionary, parser->type.kind);
    struct block *row = parse_row(parser, &work->text, err);
    if (!row && err->code != EINVAL)
        return false;
    struct value result = {row, 0, parser->extended ? parser->extended : parser->dictionary};
    bool kept = row && values_equal(&work->comparer, value, result);
    if (!kept && lost->count++ == 0 && !explain_loss(job, work, value, row, &lost->first, err))
        return false;
    if (!row && parser->rules->escapes_lost_text && parser->type.kind > KIND_F64) {
        row = parse_escaped(work, err);
        if (!row && err->code != EINVAL)
            return false;
    }
    block_builder_add_row(&work->out, row ? row : job->fallback, 0);
    release(row);
    return buffer_ok(&work->comparer.scratch, err);
}

static void add_losses(struct recoding *job, size_t index, const struct lost_values *lost)
{
    pthread_mutex_lock(&job->lock);
    if (lost->count > 0 && (job->lost->count == 0 || index < job->first_lossy)) {
        job->lost->first = lost->first;
        job->first_lossy = index;
    }
    job->lost->count += lost->count;
    pthread_mutex_unlock(&job->lock);
}

static struct block *recode_rows(struct recoding *job, struct value_parser *parser,
                                 const struct block *block, size_t index, struct error *err)
{
    struct block_work work = {.parser = parser, .out.type = parser->type};
    struct lost_values lost = {0};
    struct block *present = column_block(job->present, index, err);
    bool ok = present;
    for (uint32_t row = 0; ok && row < block->rows; row++) {
        struct value value = {block, row, job->column->dictionary};
        if (present->data[row])
            ok = recode_value(job, &work, value, &lost, err);
        else
            block_builder_add_row(&work.out, job->fallback, 0);
    }
    add_losses(job, index, &lost);
    struct block *recoded = ok ? block_builder_finish(&work.out, err) : NULL;
    release(present);
    block_builder_free(&work.out);
    buffer_free(&work.comparer.scratch);
    buffer_free(&work.text);
    return recoded;
}

static bool recode_block(struct recoding *job, struct value_parser *parser, size_t index,
                         struct error *err)
{
    if (any_value_fits(job) && column_block_is_regular(job->column, index))
        return true;
    struct block *block = column_block_once(job->column, index, err);
    if (!block)
        return false;
    bool fits = block->serial == job->fitted || block_fits(job, block);
    if (fits)
        job->fitted = block->serial;
    struct block *recoded = fits ? retain(block) : recode_rows(job, parser, block, index, err);
    bool ok = recoded;
    if (ok && (!fits || atomic_fetch_add(&job->held_bytes, block_bytes(block)) < HELD_BYTES_MAX))
        column_set_block(job->result, index, recoded);
    release(recoded);
    release(block);
    return ok;
}

static bool recode_task(void *context, size_t index, struct error *err)
{
    struct recoding *job = context;
    struct value_parser parser = job->parser;
    bool ok = recode_block(job, &parser, index, err);
    value_parser_free(&parser);
    return ok;
}

static bool label_fits(const struct value_parser *parser, struct dictionary_entry entry)
{
    struct error ignored;
    return parser->rules->allow_text(parser->type, entry.label, &ignored);
}

/* Without the labels that the format refuses, so that the values which use them are refused too. */
static struct dictionary *fitting_labels(const struct recoding *job, struct error *err)
{
    const struct dictionary *all = job->column->dictionary;
    struct dictionary *kept = dictionary_new(err);
    for (size_t i = 0; kept && i < dictionary_count(all); i++) {
        struct dictionary_entry entry = dictionary_at(all, i);
        if (label_fits(&job->parser, entry) &&
            !dictionary_add(kept, entry.code, entry.label, err)) {
            release(kept);
            return NULL;
        }
    }
    return kept;
}

/* New labels take their codes in row order, so this runs on one thread. */
static bool recode_labels(struct recoding *job, struct error *err)
{
    const struct dictionary *own = job->column->dictionary;
    job->keeps_codes = true;
    for (size_t i = 0; job->keeps_codes && i < dictionary_count(own); i++)
        job->keeps_codes = label_fits(&job->parser, dictionary_at(own, i));
    struct dictionary *fitting = job->keeps_codes ? NULL : fitting_labels(job, err);
    struct value_parser *parser = &job->parser;
    parser->dictionary = job->keeps_codes ? own : fitting;
    parser->labels_only = parser->rules->labels_only;
    parser->first_new_code = dictionary_next_code(own);
    bool ok = job->keeps_codes || fitting;
    for (size_t index = 0; ok && index < blocks_for(job->column->slots); index++)
        ok = recode_block(job, parser, index, err);
    if (ok)
        column_set_dictionary(job->result,
                              parser->extended ? parser->extended : parser->dictionary);
    value_parser_free(parser);
    release(fitting);
    return ok;
}

/* A new column, whose blocks are those of the attribute if the type is. */
static struct column *start_result(const struct attribute *attribute, struct type type,
                                   const struct rules *rules, struct error *err)
{
    const struct column *column = attribute->column;
    if (!type_equal(column->type, type))
        return column_filled(type, column->slots, default_cell(attribute->name, type, rules), err);
    struct column *result = column_copy(column, err);
    if (result) {
        result->lineage = result->serial;
        result->bytes = false;
        column_set_dictionary(result, NULL);
    }
    return result;
}

struct column *recode(const struct attribute *attribute, const struct column *present,
                      struct type type, const struct rules *rules, struct lost_values *lost,
                      struct error *err)
{
    const struct column *column = attribute->column;
    *lost = (struct lost_values){0};
    struct recoding job = {column, present, .parser = {.type = type, .rules = rules},
                           .lock = PTHREAD_MUTEX_INITIALIZER, .lost = lost};
    bool ok = (job.fallback = default_row(attribute->name, type, rules, err)) &&
              (job.result = start_result(attribute, type, rules, err)) &&
              (kind_has_labels(type.kind)
                   ? recode_labels(&job, err)
                   : parallel_for(blocks_for(column->slots), recode_task, &job, err));
    release(job.fallback);
    pthread_mutex_destroy(&job.lock);
    if (ok)
        return job.result;
    release(job.result);
    return NULL;
}
