#include "api/solve.h"

#include "api/request/output.h"
#include "api/response/result.h"

SolveRequest solve_read(const Model *model, Field request) {
    field_check_keys(request, model->fields);
    SolveRequest read = {.model = model, .classes = HIGH_AND_LOW};
    read.link = read_link(request, model->slotted);
    read.problem = model->read(request, &read.link, &read.classes);
    read.output = read_output(request, &read.link, model->slotted);
    return read;
}

json_t *solve_run(Job *job, const SolveRequest *request) {
    Result *result = job_alloc(job, 1, sizeof *result);
    job_checkpoint(job);
    request->model->solve(job, request->problem, &request->output, result);
    return write_result(job, request, result);
}
