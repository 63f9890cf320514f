#include "server/options.h"

#include "api/api.h"
#include "api/text.h"
#include "server/runtime/blas.h"
#include "server/runtime/cpus.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* The most that may be asked for; fewer start where OpenBLAS serves fewer. */
enum { MAX_WORKERS = 512 };

/* Among a flag's commands, it stands for every operation. */
#define ANY_OPERATION "*"

typedef enum {
    FLAG_TEXT,
    FLAG_WHOLE,
    FLAG_SECONDS,
    FLAG_ORIGINS,
    FLAG_SWITCH,
    FLAG_PARAMETER
} FlagKind;

typedef struct {
    const char *name;
    const char *variable; /* NULL when there is none */
    const char *const *commands;
    FlagKind kind;
    size_t offset; /* in Options */
    double min;
    double max;
    const char *help;
} Flag;

static const Flag FLAGS[] = {
    {"--host", "PRIOQ_HOST", NAMES("serve", "health"), FLAG_TEXT, offsetof(Options, host), 0, 0,
     "ADDRESS  address to listen on (127.0.0.1)"},
    {"--port", "PRIOQ_PORT", NAMES("serve", "health"), FLAG_WHOLE, offsetof(Options, port), 0,
     65535, "N        port; 0 takes a free one (8080)"},
    {"--workers", "PRIOQ_WORKERS", NAMES("serve", "sweep"), FLAG_WHOLE, offsetof(Options, workers),
     1, MAX_WORKERS, "N        solving threads (the usable CPUs)"},
    {"--queue", "PRIOQ_QUEUE", NAMES("serve"), FLAG_WHOLE, offsetof(Options, queue), 0, 65536,
     "N        requests that may wait for a worker (128)"},
    {"--deadline", "PRIOQ_DEADLINE", NAMES("serve", ANY_OPERATION), FLAG_SECONDS,
     offsetof(Options, deadline), 0.001, 86400,
     "SECONDS  time for a request (30; none outside serve)"},
    {"--memory", "PRIOQ_MEMORY", NAMES("serve", ANY_OPERATION), FLAG_WHOLE,
     offsetof(Options, memory_mib), 1, 1048576, "MIB      memory for a request (1024)"},
    {"--connections", "PRIOQ_CONNECTIONS", NAMES("serve"), FLAG_WHOLE,
     offsetof(Options, connections), 1, 65536, "N        open connections (1024)"},
    {"--idle-timeout", "PRIOQ_IDLE_TIMEOUT", NAMES("serve"), FLAG_SECONDS,
     offsetof(Options, idle_timeout), 0.1, 86400, "SECONDS  wait for a silent client (20)"},
    {"--body-budget", "PRIOQ_BODY_BUDGET", NAMES("serve"), FLAG_WHOLE,
     offsetof(Options, body_budget_mib), 8, 1048576,
     "MIB      all request bodies held at once (64)"},
    {"--drain-delay", "PRIOQ_DRAIN_DELAY", NAMES("serve"), FLAG_SECONDS,
     offsetof(Options, drain_delay), 0, 3600, "SECONDS  go on serving after SIGTERM (0)"},
    {"--allow-origin", "PRIOQ_ALLOW_ORIGIN", NAMES("serve"), FLAG_ORIGINS, 0, 0, 0,
     "ORIGINS  origins for CORS, with commas between (none)"},
    {"--csv", NULL, NAMES("sweep"), FLAG_SWITCH, offsetof(Options, csv), 0, 0,
     "         print a sweep's table as CSV"},
    {"--link-rate", NULL, NAMES("fit"), FLAG_PARAMETER, 0, 0, 0,
     "RATE     the fitted request's link, such as 100M (twice the traffic)"},
    {"--queue-limit", NULL, NAMES("fit"), FLAG_PARAMETER, 0, 0, 0,
     "LIMIT    each fitted class's queue, such as 64, 128kB or 5ms (none)"},
    {"--class", NULL, NAMES("fit"), FLAG_PARAMETER, 0, 0, 0,
     "CLASS    a class to fit, such as voice=EF,CS5; repeat it, highest first"},
};

static const Options DEFAULTS = {
    .host = "127.0.0.1",
    .port = 8080,
    .queue = 128,
    .deadline = 30,
    .memory_mib = DEFAULT_MEMORY_BYTES / MEBIBYTE,
    .connections = 1024,
    .idle_timeout = 20,
    .body_budget_mib = 64,
};

bool complain(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("prioq: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    return false;
}

void options_describe(FILE *out) {
    for (size_t i = 0; i < COUNT_OF(FLAGS); i++) {
        fprintf(out, "  %-14s %s\n", FLAGS[i].name, FLAGS[i].help);
    }
}

static bool is_origin(Span span) {
    const char *end = span.start + span.length;
    const char *scheme_end = memmem(span.start, span.length, "://", 3);
    if (scheme_end == NULL) {
        return span.length == 1 && span.start[0] == '*';
    }
    const char *host = scheme_end + 3;
    return host < end && host + strcspn(host, "/*") >= end;
}

static bool add_origins(Options *options, const char *source, const char *list) {
    while (*(list += strspn(list, ", ")) != '\0') {
        Span origin = {list, strcspn(list, ", ")};
        list += origin.length;
        origin.length -= list[-1] == '/';
        if (!is_origin(origin)) {
            return complain("%s takes * or origins such as https://host:3000, not \"%.*s\"", source,
                            (int)origin.length, origin.start);
        }
        if (options->origin_count == MAX_ORIGINS) {
            return complain("%s takes at most %d origins", source, MAX_ORIGINS);
        }
        options->origins[options->origin_count++] = origin;
    }
    return true;
}

static bool set_number(void *field, const Flag *flag, const char *source, const char *text) {
    bool whole = flag->kind == FLAG_WHOLE;
    char *end = NULL;
    double value = strtod(text, &end);
    if (end == text || *end != '\0' || !(value >= flag->min && value <= flag->max) ||
        (whole && value != floor(value))) {
        return complain("%s takes a %s from %.10g to %.10g, not \"%s\"", source,
                        whole ? "whole number" : "number of seconds", flag->min, flag->max, text);
    }
    if (whole) {
        *(size_t *)field = (size_t)value;
    } else {
        *(double *)field = value;
    }
    return true;
}

static bool add_parameter(Options *options, const char *flag, const char *text) {
    if (options->parameter_count == MAX_PARAMETERS) {
        return complain("a command takes at most %d flags", MAX_PARAMETERS);
    }
    options->parameters[options->parameter_count++] = (Parameter){flag + strlen("--"), text};
    return true;
}

/* `source` is the flag or the variable that gave the text. */
static bool set(Options *options, const Flag *flag, const char *source, const char *text) {
    void *field = (char *)options + flag->offset;
    if ((flag->kind == FLAG_SWITCH) != (text == NULL)) {
        return complain("%s %s", source, text == NULL ? "needs a value" : "takes no value");
    }
    switch (flag->kind) {
    case FLAG_TEXT:
        *(const char **)field = text;
        return true;
    case FLAG_SWITCH:
        *(bool *)field = true;
        return true;
    case FLAG_ORIGINS:
        return add_origins(options, source, text);
    case FLAG_PARAMETER:
        return add_parameter(options, flag->name, text);
    default:
        return set_number(field, flag, source, text);
    }
}

static bool takes(const char *command, const Flag *flag) {
    return text_is_among(command, flag->commands) || (operation_find(command) < OPERATION_COUNT &&
                                                      text_is_among(ANY_OPERATION, flag->commands));
}

static const Flag *find_flag(const char *command, const char *argument) {
    size_t length = strcspn(argument, "=");
    const char *names[COUNT_OF(FLAGS) + 1] = {0};
    size_t count = 0;
    for (const Flag *flag = FLAGS; flag < FLAGS + COUNT_OF(FLAGS); flag++) {
        if (!takes(command, flag)) {
            continue;
        }
        if (strlen(flag->name) == length && strncmp(flag->name, argument, length) == 0) {
            return flag;
        }
        names[count++] = flag->name;
    }
    char typed[64];
    snprintf(typed, sizeof typed, "%.*s", (int)length, argument);
    const char *close = text_close_word(typed, names);
    complain("this command has no flag %.*s%s%s", (int)length, argument,
             close == NULL ? ". See prioq --help" : "; the nearest is ",
             close == NULL ? "" : close);
    return NULL;
}

static bool read_arguments(Options *options, const char *command, char *const *arguments,
                           bool *given) {
    Operation operation = operation_find(command);
    const OperationKind *kind = operation < OPERATION_COUNT ? operation_kind(operation) : NULL;
    size_t wanted = kind == NULL ? 0 : 1 + kind->names_model;
    while (*arguments != NULL) {
        const char *argument = *arguments++;
        if (argument[0] != '-' || argument[1] == '\0') {
            if (options->operand_count == wanted) {
                return complain("unexpected argument \"%s\"; see prioq --help", argument);
            }
            options->operands[options->operand_count++] = argument;
            continue;
        }
        const Flag *flag = find_flag(command, argument);
        if (flag == NULL) {
            return false;
        }
        const char *value = strchr(argument, '=');
        if (value != NULL) {
            value++;
        } else if (flag->kind != FLAG_SWITCH && *arguments != NULL) {
            value = *arguments++;
        }
        if (!set(options, flag, flag->name, value)) {
            return false;
        }
        given[flag - FLAGS] = true;
    }
    return kind == NULL || options->operand_count == wanted ||
           complain("%s takes %s (- for standard input); see prioq --help", command,
                    kind->operands);
}

/* Kubernetes sets PRIOQ_PORT to tcp://ADDRESS in each pod beside a Service named prioq. */
static bool counts_as_unset(const char *value) {
    return value == NULL || value[0] == '\0' || strncmp(value, "tcp://", strlen("tcp://")) == 0;
}

bool options_read(Options *options, const char *command, char *const *arguments) {
    *options = DEFAULTS;
    if (strcmp(command, "serve") != 0) {
        options->deadline = INFINITY;
    }
    bool given[COUNT_OF(FLAGS)] = {0};
    if (!read_arguments(options, command, arguments, given)) {
        return false;
    }
    for (size_t i = 0; i < COUNT_OF(FLAGS); i++) {
        const Flag *flag = &FLAGS[i];
        bool wanted = !given[i] && flag->variable != NULL && takes(command, flag);
        const char *value = wanted ? getenv(flag->variable) : NULL;
        if (!counts_as_unset(value) && !set(options, flag, flag->variable, value)) {
            return false;
        }
    }
    size_t wanted = options->workers == 0 ? cpus_usable() : options->workers;
    options->workers = wanted < blas_most_threads() ? wanted : blas_most_threads();
    return true;
}
