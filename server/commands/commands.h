/* The program's commands. Each returns its exit status. */
#pragma once

#include "api/api.h"
#include "server/options.h"

int command_serve(const Options *options);
int command_health(const Options *options);

/* The operands are the model, if the operation names one, and the file that holds its body. */
int command_answer(const Options *options, Operation operation);
