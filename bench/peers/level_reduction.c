/* The method of Demoor, Fiems, Walraevens and Bruneel (2011) on LAPACK, on one thread: linear level
 * reduction with the total content as level. It solves the paper's two sources at load 0.8, with
 * full priority and random order. Blocks have the sizes of the paper's equation 11, and no product
 * is formed with a block that is zero.
 *
 * usage: level-reduction CAPACITY THRESHOLD */
#include <cblas.h>
#include <lapacke.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { SOURCES = 2, PHASES = SOURCES + 1, BATCH = 4, MOST = SOURCES * BATCH, HIGH = 0, LOW = 1 };
static const double ON_FRACTION = 0.05;
static const double BURSTINESS = 1.5;

typedef struct {
    /* [phase][highs][lows]: the chance that so many packets are accepted */
    double accepted[PHASES][MOST + 1][MOST + 1];
    int size;            /* a state is low count * PHASES + phase */
    int highest;         /* level that one slot reaches */
    double *factors;     /* LU of I less the returns to this level from above */
    int *pivots;         /* of that LU */
    double *descent;     /* where the level below is first reached */
    double *probability; /* first the inflow from below, then the steady state */
} Level;

typedef struct {
    int capacity;
    int threshold;
    double switching[PHASES][PHASES]; /* the phase is the number of sources that are on */
    Level *levels;
} Chain;

static void require(int holds, const char *message) {
    if (!holds) {
        fprintf(stderr, "%s\n", message);
        exit(EXIT_FAILURE);
    }
}

static void *zeros(int rows, int columns, size_t size) {
    void *memory = calloc((size_t)rows * (size_t)columns, size);
    require(memory != NULL, "out of memory");
    return memory;
}

static int least(int a, int b) {
    return a < b ? a : b;
}

static double choose(int n, int k) {
    double ways = k >= 0 && k <= n;
    for (int i = 0; i < k; i++) {
        ways = ways * (n - i) / (i + 1);
    }
    return ways;
}

static void fill_switching(Chain *chain) {
    const double on_next[2] = {ON_FRACTION / BURSTINESS, 1 - (1 - ON_FRACTION) / BURSTINESS};
    for (int on = 0; on < PHASES; on++) {
        for (unsigned pattern = 0; pattern < 1U << SOURCES; pattern++) {
            double chance = 1;
            for (int source = 0; source < SOURCES; source++) {
                chance *= pattern >> source & 1U ? on_next[source < on] : 1 - on_next[source < on];
            }
            chain->switching[on][__builtin_popcount(pattern)] += chance;
        }
    }
}

/* Equation 34. */
static void fill_level(const Chain *chain, int content, Level *level) {
    level->size = (least(content, chain->threshold) + 1) * PHASES;
    level->probability = zeros(level->size, 1, sizeof(double));
    level->probability[0] = content == 0; /* the scale */
    level->highest = content;
    for (int on = 0; on < PHASES; on++) {
        int each = on * BATCH;
        int room = least(2 * each, chain->threshold - least(content, chain->threshold));
        for (int lows = room - least(room, each); lows <= least(room, each); lows++) {
            int highs = least(each, chain->capacity - content - lows);
            level->accepted[on][highs][lows] +=
                choose(each, lows) * choose(each, room - lows) / choose(2 * each, room);
            int reached = content + highs + lows - 1;
            level->highest = reached > level->highest ? reached : level->highest;
        }
    }
}

/* Adds the transitions between two levels (equation 17) to `block`, which is stored by columns.
 * With `weights` for the source's states, adds the flow to a vector instead. */
static void add_block(const Chain *chain, int from, int to, const double *weights, double *block) {
    const Level *source = &chain->levels[from];
    for (int packets = to > 0 ? to + 1 - from : 0; packets <= to + 1 - from; packets++) {
        for (int lows = packets - least(packets, MOST); lows <= least(packets, MOST); lows++) {
            for (int row = 0; row < source->size; row++) {
                double chance = source->accepted[row % PHASES][packets - lows][lows];
                int first = least(row / PHASES + lows, to) * PHASES;
                for (int on = 0; on < PHASES && chance > 0; on++) {
                    double step = chance * chain->switching[row % PHASES][on];
                    if (weights != NULL) {
                        block[first + on] += weights[row] * step;
                    } else {
                        block[(first + on) * source->size + row] += step;
                    }
                }
            }
        }
    }
}

/* I less the returns to a level, by Horner's rule through the descents above it. */
static double *reduced_block(const Chain *chain, int content) {
    const Level *levels = chain->levels;
    int rows = levels[content].size;
    double *block = NULL;
    for (int to = levels[content].highest; to >= content; to--) {
        double *next = zeros(rows, levels[to].size, sizeof(double));
        if (block != NULL) {
            int inner = levels[to + 1].size;
            cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, levels[to].size, inner, 1,
                        block, rows, levels[to + 1].descent, inner, 0, next, rows);
        }
        add_block(chain, content, to, NULL, next);
        free(block);
        block = next;
    }
    require(block != NULL, "a level reaches nothing");
    for (int i = 0; i < rows * rows; i++) {
        block[i] = (i % (rows + 1) == 0) - block[i];
    }
    return block;
}

static void reduce(const Chain *chain) {
    for (int content = chain->capacity - 1; content >= 0; content--) {
        Level *level = &chain->levels[content];
        int size = level->size;
        level->factors = reduced_block(chain, content);
        level->pivots = zeros(size, 1, sizeof(int));
        for (int row = 0; row < size && content == 0; row++) {
            level->factors[row] = 1; /* one balance equation gives way to a scale */
        }
        int failed =
            LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, size, size, level->factors, size, level->pivots);
        require(!failed, "a reduced block is singular");
        if (content > 0) {
            level->descent = zeros(size, level[-1].size, sizeof(double));
            add_block(chain, content, content - 1, NULL, level->descent);
            LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', size, level[-1].size, level->factors, size,
                                level->pivots, level->descent, size);
        }
    }
}

/* What has jumped past a level comes down to it, and is multiplied by the visits there. */
static void expand(const Chain *chain) {
    Level *levels = chain->levels;
    for (int content = 0; content < chain->capacity; content++) {
        Level *level = &levels[content];
        double *carried = zeros(levels[chain->capacity - 1].size, 1, sizeof(double));
        double *above = zeros(levels[chain->capacity - 1].size, 1, sizeof(double));
        for (int at = least(content + 2 * MOST, chain->capacity - 1); at > content; at--) {
            cblas_dcopy(levels[at].size, carried, 1, above, 1);
            cblas_daxpy(levels[at].size, 1, levels[at].probability, 1, above, 1);
            cblas_dgemv(CblasColMajor, CblasTrans, levels[at].size, levels[at - 1].size, 1,
                        levels[at].descent, levels[at].size, above, 1, 0, carried, 1);
        }
        cblas_daxpy(level->size, 1, carried, 1, level->probability, 1);
        free(carried);
        free(above);
        LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'T', level->size, 1, level->factors, level->size,
                            level->pivots, level->probability, level->size);
        for (int to = content + 1; to <= level->highest; to++) {
            add_block(chain, content, to, level->probability, levels[to].probability);
        }
    }
}

/* Loss is added up, since the paper's 1 - carried / offered leaves a small ratio no digits. */
static void measure(const Chain *chain, double loss_ratio[2], double length[2]) {
    double total = 0;
    for (int content = 0; content < chain->capacity; content++) {
        const Level *level = &chain->levels[content];
        for (int state = 0; state < level->size; state++) {
            int on = state % PHASES;
            int queued_lows = state / PHASES;
            total += level->probability[state];
            for (int highs = 0; highs <= on * BATCH; highs++) {
                for (int lows = 0; lows <= on * BATCH; lows++) {
                    double mass = level->probability[state] * level->accepted[on][highs][lows];
                    loss_ratio[HIGH] += mass * (on * BATCH - highs);
                    loss_ratio[LOW] += mass * (on * BATCH - lows);
                    length[HIGH] += mass * (content - queued_lows + highs);
                    length[LOW] += mass * (queued_lows + lows);
                }
            }
        }
    }
    for (int c = 0; c < 2; c++) {
        loss_ratio[c] /= total * ON_FRACTION * MOST;
        length[c] /= total;
    }
}

static double cpu_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static int whole_argument(const char *text, int min, int max) {
    char *end = NULL;
    long value = strtol(text, &end, 10);
    require(end != text && *end == '\0' && value >= min && value <= max,
            "the capacity is from 1 to 2000, and the threshold from 0 to the capacity");
    return (int)value;
}

int main(int count, char **arguments) {
    require(count == 3, "usage: level-reduction CAPACITY THRESHOLD");
    static Chain chain;
    chain.capacity = whole_argument(arguments[1], 1, 2000);
    chain.threshold = whole_argument(arguments[2], 0, chain.capacity);
    openblas_set_num_threads(1);
    double start = cpu_seconds();
    fill_switching(&chain);
    chain.levels = zeros(chain.capacity, 1, sizeof(Level));
    for (int content = 0; content < chain.capacity; content++) {
        fill_level(&chain, content, &chain.levels[content]);
    }
    reduce(&chain);
    expand(&chain);
    double loss_ratio[2] = {0, 0};
    double length[2] = {0, 0};
    measure(&chain, loss_ratio, length);
    printf("{\"loss_ratio\": {\"high\": %.15g, \"low\": %.15g}, "
           "\"mean_queue_length\": {\"high\": %.15g, \"low\": %.15g}, \"seconds\": %.6f}\n",
           loss_ratio[HIGH], loss_ratio[LOW], length[HIGH], length[LOW], cpu_seconds() - start);
    return EXIT_SUCCESS;
}
