/* What to tell someone who wrote a key or a word that is not taken here. */
#pragma once

#include "solvers/core/job.h"

typedef struct {
    const char *meant;  /* the known word that was probably meant; NULL for none */
    const char *advice; /* sentences, each after a space; "" when there is nothing to say */
} Suggestion;

/* Advice on where else a word is taken; NULL when it is not. */
typedef const char *HomeOfWord(Job *job, const char *word);

/* `known` holds what is taken, and ends with NULL. `home` may be NULL. */
Suggestion vocabulary_suggest(Job *job, const char *text, const char *const *known,
                              HomeOfWord *home);

/* Whether `text` is a near spelling of `word`, or the trade's name for it. */
bool vocabulary_means(const char *text, const char *word);
