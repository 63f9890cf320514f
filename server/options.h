/* Flags and their PRIOQ_* environment variables, from one table. */
#pragma once

#include "api/api.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

enum { EXIT_USAGE = 2, MAX_OPERANDS = 2, MAX_ORIGINS = 32, MEBIBYTE = 1024 * 1024 };

/* Part of an argument or of an environment variable. */
typedef struct {
    const char *start;
    size_t length;
} Span;

typedef struct {
    const char *host;
    size_t port;
    size_t workers;
    size_t queue;
    double deadline; /* seconds, as are the other times */
    size_t memory_mib;
    size_t connections;
    double idle_timeout;
    size_t body_budget_mib;
    double drain_delay;
    Span origins[MAX_ORIGINS];
    size_t origin_count;
    bool csv;
    Parameter parameters[MAX_PARAMETERS];
    size_t parameter_count;
    const char *operands[MAX_OPERANDS];
    size_t operand_count;
} Options;

/* Reads the arguments after the command, which end with NULL. Complains when it returns false. */
bool options_read(Options *options, const char *command, char *const *arguments);

void options_describe(FILE *out);

/* Prints "prioq: ..." on standard error. Always false. */
bool complain(const char *format, ...) __attribute__((format(printf, 1, 2)));
