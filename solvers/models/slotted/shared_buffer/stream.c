#include "solvers/models/slotted/shared_buffer/stream.h"

#include "solvers/markov/stationary.h"
#include "solvers/numerics/vector.h"

#include <math.h>
#include <string.h>

/* A batch this much rarer than a smaller one changes no tail of 1e-12 in its sixth digit. */
static const double NEGLIGIBLE_BATCH = 1e-22;

static void find_largest_batches(Stream *stream) {
    for (size_t i = 0; i < stream->emission_count; i++) {
        const size_t *packets = stream->emissions[i].packets;
        for (size_t c = 0; c < 2; c++) {
            stream->most[c] = larger(stream->most[c], packets[c]);
        }
        stream->most_together =
            larger(stream->most_together, packets[CLASS_HIGH] + packets[CLASS_LOW]);
    }
}

static Matrix phase_chain(Job *job, const Stream *stream) {
    if (stream->switching.rows > 0) {
        return stream->switching;
    }
    Matrix chain = matrix_zeros(job, stream->phases, stream->phases);
    for (size_t i = 0; i < stream->emission_count; i++) {
        const Emission *emission = &stream->emissions[i];
        matrix_row(chain, emission->from)[emission->to] += emission->probability;
    }
    return chain;
}

/* Of F^2048 (I - F)^4, the power removes what fades fast, and the difference what changes slowly.
 */
bool stream_oscillates(Job *job, const Stream *stream) {
    ArenaMark scratch = arena_mark(&job->arena);
    Matrix chain = phase_chain(job, stream);
    Matrix power = chain;
    for (int squaring = 0; squaring < 11; squaring++) {
        power = matrix_product(job, power, power);
    }
    for (int order = 0; order < 4; order++) {
        matrix_add(power, -1, matrix_product(job, power, chain));
    }
    bool oscillates = matrix_norm(power) > 1e-10;
    arena_rewind(&job->arena, scratch);
    return oscillates;
}

bool stream_find_rates(Job *job, Stream *stream) {
    const double *share = stationary_vector(job, phase_chain(job, stream));
    if (share == NULL) {
        return false;
    }
    for (size_t i = 0; i < stream->emission_count; i++) {
        const Emission *emission = &stream->emissions[i];
        for (size_t c = 0; c < 2; c++) {
            stream->rates[c] +=
                share[emission->from] * emission->probability * (double)emission->packets[c];
        }
    }
    return true;
}

/* Row n is the distribution of the successes in n trials. */
static Matrix binomial_rows(Job *job, size_t trials, double success, double failure) {
    Matrix rows = matrix_zeros(job, trials + 1, trials + 1);
    rows.entries[0] = 1;
    for (size_t n = 1; n <= trials; n++) {
        vector_add(n, matrix_row(rows, n), failure, matrix_row(rows, n - 1));
        vector_add(n, matrix_row(rows, n) + 1, success, matrix_row(rows, n - 1));
    }
    return rows;
}

Stream stream_on_off(Job *job, size_t sources, const size_t batch[2], OnOffSource source) {
    size_t phases = sources + 1;
    Matrix staying = binomial_rows(job, sources, source.stay_on, source.turn_off);
    Matrix starting = binomial_rows(job, sources, source.turn_on, source.stay_off);
    Matrix switching = matrix_zeros(job, phases, phases);
    Emission *emissions = job_alloc(job, phases, sizeof *emissions);
    for (size_t on = 0; on < phases; on++) {
        for (size_t stay = 0; stay <= on; stay++) {
            vector_add(phases - on, matrix_row(switching, on) + stay, matrix_row(staying, on)[stay],
                       matrix_row(starting, sources - on));
        }
        emissions[on] = (Emission){on, on, {on * batch[0], on * batch[1]}, NULL, 1};
    }
    Stream stream = {
        .phases = phases, .switching = switching, .emission_count = phases, .emissions = emissions};
    find_largest_batches(&stream);
    return stream;
}

Stream stream_dbmap(Job *job, size_t outcome_count, const MarkovOutcome *outcomes) {
    size_t phases = outcomes[0].matrix.rows;
    Emission *emissions = job_alloc(job, outcome_count * phases * phases, sizeof *emissions);
    Stream stream = {.phases = phases, .emissions = emissions};
    for (size_t pair = 0; pair < phases * phases; pair++) {
        for (const MarkovOutcome *outcome = outcomes; outcome < outcomes + outcome_count;
             outcome++) {
            double probability = outcome->matrix.entries[pair];
            if (probability > 0) {
                emissions[stream.emission_count++] =
                    (Emission){.from = pair / phases,
                               .to = pair % phases,
                               .packets = {outcome->packets[0], outcome->packets[1]},
                               .lows_within = outcome->lows_within,
                               .probability = probability};
            }
        }
    }
    find_largest_batches(&stream);
    return stream;
}

/* Zeroes each batch that is negligible beside a smaller one, and counts the rest. Up to two
 * packets of a class are never traded for fewer, since a rare class queues only through them. */
static size_t drop_negligible(Job *job, Matrix pmf, double *left_out) {
    double *likeliest = job_doubles(job, pmf.columns);
    size_t kept = 0;
    for (size_t high = 0; high < pmf.rows; high++) {
        job_checkpoint(job);
        double *row = matrix_row(pmf, high);
        for (size_t low = 0; low < pmf.columns; low++) {
            double rival = fmax(high > 2 ? likeliest[low] : 0, low > 2 ? likeliest[low - 1] : 0);
            likeliest[low] = fmax(row[low], rival);
            if (row[low] <= NEGLIGIBLE_BATCH * rival) {
                *left_out += row[low];
                row[low] = 0;
            }
            kept += row[low] > 0;
        }
    }
    return kept;
}

Stream stream_independent(Job *job, const SlotArrivals *arrivals) {
    Stream stream = {.phases = 1, .whole = arrivals};
    size_t lengths[2];
    for (size_t c = 0; c < 2; c++) {
        stream.rates[c] = arrivals->counts[c].mean;
        double pair = pow(fmin(1, fmax(stream.rates[c], 1e-100)), 2);
        lengths[c] = count_reach(&arrivals->counts[c], NEGLIGIBLE_BATCH * pair) + 1;
        if (lengths[c] <= count_largest(&arrivals->counts[c])) {
            stream.left_out += NEGLIGIBLE_BATCH * pair;
        }
    }
    double batches = (double)lengths[0] * (double)lengths[1];
    job_require_budget(job, 10 * batches, batches * (sizeof(double) + sizeof(Emission)),
                       "Lower the arrival rates or the batch sizes.");
    Matrix pmf = arrivals_joint_pmf(job, arrivals, lengths[CLASS_HIGH], lengths[CLASS_LOW]);
    Emission *emissions =
        job_alloc(job, drop_negligible(job, pmf, &stream.left_out), sizeof *emissions);
    for (size_t high = 0; high < pmf.rows; high++) {
        for (size_t low = 0; low < pmf.columns; low++) {
            double probability = matrix_row(pmf, high)[low];
            if (probability > 0) {
                emissions[stream.emission_count++] =
                    (Emission){.packets = {high, low}, .probability = probability};
            }
        }
    }
    stream.emissions = emissions;
    find_largest_batches(&stream);
    return stream;
}

KERNEL void add_products(size_t phases, size_t count, const double *restrict vectors,
                         const double *restrict matrix, bool transposed, double *restrict sums) {
    for (size_t start = 0; start < count * phases; start += phases) {
        for (size_t i = 0; i < phases; i++) {
            for (size_t j = 0; j < phases; j++) {
                sums[start + (transposed ? i : j)] +=
                    vectors[start + (transposed ? j : i)] * matrix[i * phases + j];
            }
        }
    }
}

const double *stream_switch(const Stream *stream, size_t count, const double *rows,
                            double *scratch) {
    if (stream->switching.rows == 0) {
        return rows;
    }
    memset(scratch, 0, count * stream->phases * sizeof *scratch);
    RUN_KERNEL(add_products, stream->phases, count, rows, stream->switching.entries, false,
               scratch);
    return scratch;
}

void stream_add_unswitched(const Stream *stream, size_t count, const double *columns,
                           double *sums) {
    if (stream->switching.rows == 0) {
        vector_add(count * stream->phases, sums, 1, columns);
        return;
    }
    RUN_KERNEL(add_products, stream->phases, count, columns, stream->switching.entries, true, sums);
}
