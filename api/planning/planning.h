/* Sweeps and sizing, for any model in the table. */
#pragma once

#include "api/api.h"

Reply sweep_answer(Job *job, const Call *call, Field request);
Reply size_answer(Job *job, const Call *call, Field request);
