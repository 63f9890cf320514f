#include "api/request/vocabulary.h"

#include "api/text.h"

#include <string.h>

#define QUEUE_LIMIT_NAMES                                                                          \
    "buffer", "buffers", "buffer_size", "queue", "queue_size", "queue_depth", "limit", "qlen",     \
        "txqueuelen", "capacity"

/* Other names for a word. They apply wherever that word is taken. */
static const struct {
    const char *word;
    const char *const *names;
} SYNONYMS[] = {
    {"queue_limit", NAMES(QUEUE_LIMIT_NAMES)},
    {"buffer", NAMES("queue_limit", QUEUE_LIMIT_NAMES)},
    {"link", NAMES("bandwidth", "speed", "link_rate", "interface", "port")},
    {"rate", NAMES("bandwidth", "speed", "bitrate", "capacity", "lambda", "load", "pps")},
    {"overhead", NAMES("framing", "preamble")},
    {"arrivals", NAMES("traffic", "flows", "sources")},
    {"sources", NAMES("flows", "calls", "users", "subscribers", "count")},
    {"packet_size", NAMES("mtu", "frame_size", "packet_length")},
    {"discipline", NAMES("scheduler", "scheduling", "qdisc")},
    {"non-preemptive", NAMES("priority", "strict", "strict-priority", "sp", "pq", "prio", "llq")},
    {"fifo", NAMES("fcfs", "pfifo")},
    {"shares", NAMES("weights", "wfq", "drr", "wrr", "cbwfq")},
    {"policer", NAMES("police", "cir", "token_bucket", "rate_limit")},
    {"on-off", NAMES("bursty", "vbr", "ipp")},
    {"delay", NAMES("latency", "sojourn")},
    {"mean", NAMES("average", "avg", "value", "size", "bytes")},
    {"std_dev", NAMES("jitter", "stdev", "sd")},
    {"loss_ratio", NAMES("drops", "drop_rate", "loss_rate", "packet_loss")},
    {"queue_length", NAMES("backlog", "queue_depth", "queue_size")},
    {"smallest", NAMES("min", "minimum", "minimize", "lowest")},
    {"largest", NAMES("max", "maximum", "maximize", "highest")},
};

#define SHARES "To divide the link among classes, give \"shares\" to the model simulated-port."

/* Words for what is done elsewhere. Each applies where `beside` is among the words taken. */
static const struct {
    const char *beside;
    const char *const *names;
    const char *advice;
} ELSEWHERE[] = {
    {"poisson", NAMES("cbr", "periodic", "constant", "fixed", "deterministic"),
     "Evenly spaced packets are \"periodic\" arrivals, which the model simulated-port solves."},
    {"arrivals", NAMES("shares", "share", "weights", "wfq", "drr", "wrr", "cbwfq"), SHARES},
    {"non-preemptive", NAMES("wfq", "drr", "wrr", "dwrr", "cbwfq", "round-robin"), SHARES},
    {"arrivals", NAMES("policer", "police", "cir", "token_bucket", "rate_limit"),
     "A token bucket is a \"policer\", which needs the model simulated-port."},
    {"arrivals", NAMES(QUEUE_LIMIT_NAMES),
     "This model's queues are unbounded. For a limit, give \"queue_limit\" to mmpp-priority."},
    {"arrivals", NAMES("red", "wred", "aqm", "codel", "ecn"),
     "No model has active queue management; a full queue drops what arrives."},
    {"deterministic", NAMES("imix"), "With a link, write \"imix\" in place of this whole object."},
    {"deterministic", NAMES("geometric"),
     "In continuous time, its place is taken by \"exponential\"."},
    {"deterministic", NAMES("exponential"), "In slots, its place is taken by \"geometric\"."},
    {"poisson", NAMES("mmpp", "map", "on-off"), "It needs the model mmpp-fifo or mmpp-priority."},
    {"poisson", NAMES("mmap"), "It stands for all classes' arrivals, in the model mmpp-priority."},
    {"poisson", NAMES("ibp"), "It needs the model ibp-priority."},
    {"poisson", NAMES("dbmap"), "It needs the model shared-buffer."},
    {"mmpp", NAMES("bernoulli", "binomial", "geometric", "switch", "joint"),
     "It counts packets in slots, and needs a slotted model such as slotted-priority."},
    {"overhead", NAMES("slot_bytes"), "Only the slotted models have slots; leave it out."},
};

static bool is_synonym(const char *text, const char *word) {
    for (size_t i = 0; i < COUNT_OF(SYNONYMS); i++) {
        if (strcmp(SYNONYMS[i].word, word) == 0) {
            return text_is_among(text, SYNONYMS[i].names);
        }
    }
    return false;
}

bool vocabulary_means(const char *text, const char *word) {
    return is_synonym(text, word) || text_close_word(text, NAMES(word)) != NULL;
}

/* For a word that has a meaning, though not here. `advice` is NULL for any other. */
static Suggestion suggest_by_meaning(Job *job, const char *text, const char *const *known,
                                     HomeOfWord *home) {
    for (const char *const *word = known; *word != NULL; word++) {
        if (is_synonym(text, *word)) {
            return (Suggestion){*word, text_format(job, " Here that is called \"%s\".", *word)};
        }
    }
    for (size_t i = 0; i < COUNT_OF(ELSEWHERE); i++) {
        if (text_is_among(ELSEWHERE[i].beside, known) && text_is_among(text, ELSEWHERE[i].names)) {
            return (Suggestion){NULL, text_format(job, " %s", ELSEWHERE[i].advice)};
        }
    }
    return (Suggestion){NULL, home == NULL ? NULL : home(job, text)};
}

Suggestion vocabulary_suggest(Job *job, const char *text, const char *const *known,
                              HomeOfWord *home) {
    Suggestion suggestion =
        text_is_among(text, known) ? (Suggestion){0} : suggest_by_meaning(job, text, known, home);
    if (suggestion.advice != NULL) {
        return suggestion;
    }
    const char *close = text_close_word(text, known);
    return (Suggestion){close,
                        close == NULL ? "" : text_format(job, " The nearest is \"%s\".", close)};
}
