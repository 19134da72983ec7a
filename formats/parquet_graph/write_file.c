/* Writes one Parquet file of a folder. */
#include "formats/parquet_graph/stored.h"
#include "model/base/progress.h"

struct writing {
    struct output *output;
    uint64_t rows_before, total;
};

static bool write_bytes(void *context, struct span bytes, struct error *err)
{
    const struct writing *writing = context;
    output_write(writing->output, bytes.data, bytes.size);
    return output_ok(writing->output, err);
}

static void report_rows(void *context, uint64_t rows)
{
    const struct writing *writing = context;
    progress_reach(writing->rows_before + rows, writing->total);
}

bool parquet_graph_write_file(const struct folder *folder, const char *path,
                              struct parquet_plan plan, uint64_t rows_before, uint64_t total,
                              struct error *err)
{
    int descriptor = folder_new_file(folder, path, err);
    struct writing writing = {descriptor < 0 ? NULL : output_new(descriptor, folder->name, err),
                              rows_before, total};
    if (!writing.output)
        return false;
    output_write_back_early(writing.output);
    plan.report_rows = report_rows;
    report_rows(&writing, 0);
    struct file *file = parquet_write(&plan, write_bytes, &writing, err)
                            ? output_finish(writing.output, err)
                            : NULL;
    bool ok = file;
    release(file);
    output_free(writing.output);
    return ok;
}
