#include "api/solve.h"

#include "api/port/request.h"
#include "api/request/output.h"

/* Solvers advise a limit or saturation, and know no field's name. */
static const char OVERLOAD_FIELDS[] =
    "The fields for those are queue_limit and \"overload\": \"saturate\".";

static void read_problem(Field request, void *context) {
    SolveRequest *read = context;
    read->problem = read->model->read(request, &read->link, &read->classes);
}

SolveRequest solve_read(const Model *model, Field request) {
    model_check_keys(model, request);
    SolveRequest read = {.model = model, .classes = HIGH_AND_LOW};
    read.link = read_link(request, model->slotted);
    field_attempt(request, read_problem, &read);
    read.port =
        model->slotted || read.problem == NULL ? NULL : &((const PortRequest *)read.problem)->port;
    read.output = read_output(request, &read.link, model->slotted);
    read.load_note = model->slotted ? request.reading->load_note : OVERLOAD_FIELDS;
    return read;
}

static void solve_problem(Job *job, void *context) {
    Solved *solved = context;
    const SolveRequest *request = &solved->request;
    job_checkpoint(job);
    request->model->solve(job, request->problem, &request->output, &solved->result);
    solved->residual = job->residual;
}

const Solved *solve_run(Job *job, const SolveRequest *request) {
    Solved *solved = job_alloc(job, 1, sizeof *solved);
    solved->request = *request;
    JobStatus status = json_job_run(job, solve_problem, solved);
    if (status == JOB_UNSTABLE && request->load_note != NULL) {
        job_fail(job, status, "%s %s", job->detail, request->load_note);
    }
    if (status != JOB_OK) {
        job_fail(job, status, "%s", job->detail);
    }
    return solved;
}
