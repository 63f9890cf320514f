#pragma once

typedef struct {
    double value;
    double error; /* absolute */
} Estimate;
