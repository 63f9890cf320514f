/* Writes fitted traffic as a request. */
#pragma once

#include "api/fit/settings.h"
#include "api/models.h"

const Model *fitted_model(const FitSettings *settings);

json_t *fitted_request(Job *job, const FitSettings *settings, const TrafficFit *traffic,
                       double link_rate);
