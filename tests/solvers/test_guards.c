/* Refusals that no known request reaches. Each step is handed the broken input that it guards
 * against, and must fail the job rather than pass a wrong number on. */
#include "api/response/dump.h"
#include "api/response/figures.h"
#include "solvers/inversion/pgf/inversion.h"
#include "solvers/models/continuous/ladder.h"
#include "solvers/models/continuous/marked_passage.h"
#include "solvers/models/continuous/tagged.h"
#include "solvers/models/slotted/shared_buffer/content.h"
#include "solvers/numerics/complex_matrix.h"
#include "solvers/numerics/quadrature.h"
#include "tests/support/testing.h"

static void factor_singular(Job *job) {
    matrix_factor(job, matrix_zeros(job, 2, 2));
}

static void decompose_nan(Job *job) {
    ComplexMatrix square = cmatrix_zeros(job, 3, 3);
    for (size_t i = 0; i < 9; i++) {
        square.entries[i] = NAN;
    }
    cmatrix_schur(job, square);
}

static void integrate_nan(Job *job) {
    gauss_rule(job, (Measure){5, (double[]){0, 1, NAN, 3, 4}, (double[]){1, 1, 1, 1, 1}}, 3);
}

static void split_phases(Job *job) {
    const double none[2] = {0, 0};
    arrivals_birth_death(job, 2, none, none, (double[]){1, 2});
}

static void idle_in_split_phases(Job *job) {
    tagged_empty_chance(job, &(Ladder){.passage = matrix_zeros(job, 2, 2)});
}

static void climb_from_nan(Job *job) {
    const double ones[2] = {1, 1};
    Arrivals arrivals = arrivals_birth_death(job, 2, ones, ones, (double[]){0.1, 0.2});
    Service service = service_gamma(job, 1, 1);
    Ladder ladder = passage_solve(job, (Feed){&arrivals, 1, &service});
    LadderOperator step = ladder_operator(job, &ladder, ladder.passage);
    ladder_solve(job, &step, (Matrix){2, 2, (double[]){NAN, NAN, NAN, NAN}}, ones, 0);
}

static void mark_with_nan(Job *job) {
    const double ones[2] = {1, 1};
    Arrivals arrivals = arrivals_birth_death(job, 2, ones, ones, (double[]){0.1, 0.2});
    Service service = service_hyperexponential(job, 1, ones, ones);
    Ladder ladder = passage_solve(job, (Feed){&arrivals, 1, &service});
    Tagged tagged = {.index = 1, .own = &ladder, .above = &ladder};
    MarkedPassage passage = marked_passage(job, &tagged, COUNT_TIME, (Decay){0.1, 0.1}, 0);
    marked_passage_at(job, &passage, NAN, POINT_ANYWHERE);
}

static void overflow_visits(Job *job) {
    BandLevel level = {0, 1, (double[]){INFINITY}, (double[]){0}};
    content_solve(job, &(ContentBand){.chain = {1, 1, &level, .closed_classes = 1},
                                      .admission = &(Admission){.buffer.capacity = 1}});
}

static double complex real_only(Job *job, const void *model, double complex offset) {
    (void)job;
    (void)model;
    return cimag(offset) == 0 ? cexp(offset) : NAN;
}

static void invert_nan(Job *job) {
    Output output = output_default();
    invert_pgf(job, &(Pgf){real_only, .operations = 1, .name = "X", .advice = ""}, &output);
}

static void continue_uneven_tail(Job *job) {
    far_tail_checked(job, (Estimate){1e-6, 1e-8}, "low", "X");
}

/* `source` holds the error of every reading. */
static Estimate read_level_tail(Job *job, void *source, Query query) {
    (void)job;
    (void)query;
    return (Estimate){0.5, *(double *)source};
}

static void report_level_tail(Job *job, Output output, bool whole, double error) {
    Distribution law = {read_level_tail, .source = &error, .whole_numbers = whole, .scale = 1,
                        .owner = "low"};
    summary_of(job, &output, (Moments){0}, &law);
}

static void seek_endless_queue(Job *job) {
    report_level_tail(job, output_default(), true, 0);
}

static void seek_endless_delay(Job *job) {
    report_level_tail(job, output_default(), false, 0);
}

static void report_useless_tail(Job *job) {
    report_level_tail(job, (Output){.threshold_count = 1, .thresholds = (double[]){1}}, false, 0.1);
}

static void write_infinity(Job *job) {
    Flow flow = {.arrival_rate = INFINITY};
    Figures figures = flow_figures(&flow);
    figure_value(job, &figures.rows[0], 0);
}

static void dump_nothing(Job *job) {
    dump_json(&(Buffer){.job = job}, NULL);
}

static const struct {
    void (*step)(Job *job);
    const char *words;
} GUARDS[] = {
    {factor_singular, "A linear system is singular"},
    {decompose_nan, "A Schur decomposition"},
    {integrate_nan, "The points of a quadrature rule"},
    {split_phases, "The rates of a source's phases"},
    {idle_in_split_phases, "no single steady state to working"},
    {climb_from_nan, "The equations of the moments"},
    {mark_with_nan, "The transform of the higher classes' busy period"},
    {overflow_visits, "The probabilities of the phases"},
    {invert_nan, "The generating function of X"},
    {continue_uneven_tail, "too uneven to estimate"},
    {seek_endless_queue, "tail does not fall"},
    {seek_endless_delay, "the far tail cannot be found"},
    {report_useless_tail, "the delay cannot be found"},
    {write_infinity, "A result is beyond the range"},
    {dump_nothing, "cannot be written as JSON"},
};

static void run_guard(Job *job, void *index) {
    GUARDS[*(int *)index].step(job);
}

START_TEST(a_broken_step_is_refused) {
    assert_not_converged(run_guard, &_i, GUARDS[_i].words);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_broken_step_is_refused, 0, COUNT_OF(GUARDS));
}
