#include "solvers/inversion/laplace/interpolation.h"

#include "solvers/inversion/laplace/window.h"

/* The operations of a value at which interpolating a term costs a fraction of evaluating it. */
static const double WORTH_INTERPOLATING = 800;
/* A fixed size b makes the terms oscillate with period L / b, which takes values to follow. */
static const double LEAST_PERIOD_IN_SIZES = 12;
/* While corners show, a fraction grows to some 80 terms, and costs more than cheap values do. */
static const double WORTH_A_LONG_FRACTION = 4000;
static const double CORNERLESS_PERIOD_IN_SIZES = 3000;
/* A value out of line costs about two in line, so interpolation is given up at this share. */
static const double MOST_EVALUATED_SHARE = 0.4;
enum {
    MOST_IN_A_TRIAL = 26, /* values; about as many as a rough window has terms */
    FEWEST_TERMS = 20,    /* a fraction takes four values at the very best */
    MOST_TERMS = 2048,    /* more are wanted only beside a corner */
};
/* The error was seen at a few terms only, where it may have been small by luck. */
static const double ERROR_MARGIN = 2;
static const double LUCKY_SHARE = 0.3; /* of the tolerance */
static const double TIGHTENING = 300;  /* costs some three values */

typedef struct {
    const Window *window;
    size_t first;
} Line;

static double complex value_on_line(Job *job, void *context, size_t index) {
    const Line *line = context;
    return window_value(job, line->window, window_node(line->window, line->first + index),
                        POINT_ANYWHERE);
}

bool interpolation_may_pay(const Inverter *inverter, double period) {
    const TailTransform *transform = &inverter->transform;
    size_t ripples = transform->ripple_count;
    double size = ripples > 0 ? transform->ripples[ripples - 1] : 0;
    bool has_atoms = transform->atoms.masses != NULL && transform->atoms.count > 0;
    double least_sizes = transform->cost >= WORTH_A_LONG_FRACTION ? LEAST_PERIOD_IN_SIZES
                                                                  : CORNERLESS_PERIOD_IN_SIZES;
    return transform->cost >= WORTH_INTERPOLATING && !has_atoms &&
           period > fmax(inverter->cornered_period, least_sizes * size);
}

/* Errors are weighed as those of the law's transform, which is level in the size of its terms. */
static Thiele *fraction_for(Job *job, const Window *window, Harmonics terms, size_t known,
                            const Thiele *earlier) {
    double complex *nodes = job_alloc(job, terms.count, sizeof *nodes);
    double *weights = job_doubles(job, terms.count);
    for (size_t i = 0; i < terms.count; i++) {
        double complex step = window_step(window, terms.first + i);
        nodes[i] = step * window->transform->mean;
        weights[i] = cabs(step);
    }
    Line *line = job_alloc(job, 1, sizeof *line);
    *line = (Line){window, terms.first};
    Sampled function = {terms.count, nodes, weights, terms.first == 0, value_on_line, line};
    return thiele_start(job, function, known, terms.values, earlier);
}

static double first_size(const Window *window) {
    return cabs(window_step(window, 0) * window->tails.values[0]);
}

typedef struct {
    Window *window;
    Harmonics terms;
    size_t known;
    const Thiele *earlier;
    Thiele *fraction; /* NULL to start one */
    double error;
} FitAttempt;

static void fill(Job *job, void *context) {
    FitAttempt *attempt = context;
    Window *window = attempt->window;
    Harmonics terms = attempt->terms;
    size_t most = (size_t)(MOST_EVALUATED_SHARE * (double)(terms.count - attempt->known));
    if (attempt->known == 0) {
        terms.values[0] =
            window_value(job, window, window_node(window, terms.first), POINT_ANYWHERE);
    }
    if (attempt->known == 0 && terms.values == window->tails.values) {
        window_set_jitter(job, window);
        most = window->shape.only_interpolated && most > MOST_IN_A_TRIAL ? MOST_IN_A_TRIAL : most;
    }
    if (attempt->fraction == NULL) {
        size_t known = attempt->known > 0 ? attempt->known : 1;
        attempt->fraction = fraction_for(job, window, terms, known, attempt->earlier);
    }
    double tolerance =
        fmax(window->shape.tolerance * first_size(window), window_least_tolerance(window));
    double seen = thiele_fill(job, attempt->fraction, tolerance, most, terms.values);
    attempt->error = ERROR_MARGIN * fmax(seen, LUCKY_SHARE * tolerance);
}

/* A transform that iterates may fail out of line, where it has no guess, and still succeed in it.
 */
static bool succeeds(Job *job, FitAttempt *attempt) {
    JobStatus status = job_run(job, fill, attempt);
    if (status != JOB_OK && status != JOB_NOT_CONVERGED) {
        job_fail(job, status, "%s", job->detail);
    }
    return status == JOB_OK && isfinite(attempt->error);
}

static bool fill_tails(Job *job, FitAttempt attempt) {
    Window *window = attempt.window;
    window->fraction = NULL;
    if (succeeds(job, &attempt)) {
        window->inverter->fraction = window->fraction = attempt.fraction;
        window->interpolation = fmax(window->level > 0 ? window->interpolation : 0, attempt.error);
    }
    return window->fraction != NULL;
}

bool interpolate_tails(Job *job, Window *window, size_t known) {
    Inverter *inverter = window->inverter;
    size_t count = window->tails.count;
    const Thiele *earlier = known > 0 ? window->fraction : inverter->fraction;
    window->fraction = NULL;
    if (window->shape.tolerance == 0 || count < known + FEWEST_TERMS || count > MOST_TERMS ||
        (known > 0 && earlier == NULL) || !interpolation_may_pay(inverter, window->period)) {
        return false;
    }
    bool done = fill_tails(job, (FitAttempt){window, window->tails, known, .earlier = earlier});
    if (!done && known == 0 && !window->transform->whole_numbers) {
        inverter->cornered_period = window->period;
    }
    return done;
}

/* After a refinement, the fraction takes the earlier interpolated terms for known. */
bool interpolation_may_tighten(const Window *window) {
    return window->fraction != NULL && window->level == 0 &&
           window->interpolation > ERROR_MARGIN * window_least_tolerance(window);
}

bool interpolate_more_closely(Job *job, Window *window) {
    if (!interpolation_may_tighten(window)) {
        window->fraction = NULL;
        return false;
    }
    window->shape.tolerance = window->interpolation / first_size(window) / TIGHTENING;
    return fill_tails(job, (FitAttempt){window, window->tails, 1, .fraction = window->fraction});
}

bool interpolate_band(Job *job, Window *window, Harmonics band) {
    ArenaMark scratch = arena_mark(&job->arena);
    bool done = window->fraction != NULL &&
                succeeds(job, &(FitAttempt){window, band, .earlier = window->fraction});
    arena_rewind(&job->arena, scratch);
    return done;
}
