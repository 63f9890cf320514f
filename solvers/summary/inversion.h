/* From a pgf to a table that answers an Output, at the promised accuracy. A table that misses it
 * carries a warning, or is refused. */
#pragma once

#include "solvers/summary/pgf.h"
#include "solvers/summary/table.h"

/* `output` comes from output_for. The table may call the pgf later, so its model must last. */
Table invert_pgf(Job *job, const Pgf *pgf, const Output *output);

/* Two tables that also answer `output` for any mixture of the two. Put the shorter tail first. */
void invert_pgf_pair(Job *job, const Pgf pgfs[2], const Output *output, Table tables[2]);
