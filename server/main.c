#include "api/text.h"
#include "server/commands/commands.h"

#include <stdlib.h>
#include <string.h>

/* Every operation is a command too. */
static const struct {
    const char *name;
    int (*run)(const Options *options);
} COMMANDS[] = {{"serve", command_serve}, {"health", command_health}};

enum { USAGE_COLUMNS = 24 }; /* for a command and its operands */

static void print_usage(FILE *out) {
    fputs("Exact delay, loss and queue lengths on a priority link.\n\n"
          "Usage:\n"
          "  prioq serve [FLAGS]             run the HTTP service\n",
          out);
    for (Operation operation = 0; operation < OPERATION_COUNT; operation++) {
        const OperationKind *kind = operation_kind(operation);
        fprintf(out, "  prioq %s %-*s %s\n", kind->name, USAGE_COLUMNS - (int)strlen(kind->name),
                kind->operands, kind->summary);
    }
    fputs("  prioq health [--port N]         exit 0 if the service on this machine answers\n"
          "  prioq --help | --version\n\n"
          "FILE holds a JSON request. CAPTURE is a pcap, a pcapng or a table of times and sizes,\n"
          "gzipped or not. For either, - is standard input.\n\nModels:\n",
          out);
    for (size_t i = 0; i < model_count(); i++) {
        fprintf(out, "  %s\n", model_at(i)->name);
    }
    fputs("\nFlags:\n", out);
    options_describe(out);
    fputs("\nEnvironment:\n"
          "  PRIOQ_TOKEN       a bearer token that /v1 then requires\n"
          "  PRIOQ_TOKEN_FILE  a file that holds that token\n\n"
          "A flag with a value is also a variable, such as PRIOQ_IDLE_TIMEOUT; the flag wins.\n\n"
          "Exit status:\n"
          "  0  an answer\n"
          "  1  a problem\n"
          "  2  a wrong command line\n",
          out);
}

static bool has_argument(char *const *arguments, const char *wanted) {
    while (*arguments != NULL && strcmp(*arguments, wanted) != 0) {
        arguments++;
    }
    return *arguments != NULL;
}

static int run_command(const char *name, char *const *arguments) {
    const char *names[COUNT_OF(COMMANDS) + OPERATION_COUNT + 1] = {0};
    for (size_t i = 0; i + 1 < COUNT_OF(names); i++) {
        names[i] =
            i < OPERATION_COUNT ? operation_kind(i)->name : COMMANDS[i - OPERATION_COUNT].name;
        if (strcmp(name, names[i]) != 0) {
            continue;
        }
        Options options;
        if (!options_read(&options, name, arguments)) {
            return EXIT_USAGE;
        }
        return i < OPERATION_COUNT ? command_answer(&options, i)
                                   : COMMANDS[i - OPERATION_COUNT].run(&options);
    }
    const char *close = text_close_word(name, names);
    complain("there is no command \"%s\"%s%s. See prioq --help", name,
             close == NULL ? "" : "; the nearest is ", close == NULL ? "" : close);
    return EXIT_USAGE;
}

int main(int count, char **arguments) {
    if (count < 2) {
        print_usage(stderr);
        return EXIT_USAGE;
    }
    if (has_argument(arguments, "--help") || has_argument(arguments, "-h") ||
        strcmp(arguments[1], "help") == 0) {
        print_usage(stdout);
        return EXIT_SUCCESS;
    }
    if (has_argument(arguments, "--version")) {
        puts("prioq " PRIOQ_VERSION);
        return EXIT_SUCCESS;
    }
    const char *fault = api_init();
    if (fault != NULL) {
        complain("%s", fault);
        return EXIT_FAILURE;
    }
    return run_command(arguments[1], arguments + 2);
}
