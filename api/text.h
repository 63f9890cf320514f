/* Strings for messages, in a job's arena. */
#pragma once

#include "solvers/core/job.h"

/* A list of names that ends with NULL. */
#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

char *text_format(Job *job, const char *format, ...) PRINTF_LIKE(2);

/* A copy with each byte that is not valid UTF-8 replaced by '?'. */
char *text_valid_utf8(Job *job, const char *text);

/* A user's text in quotes, cut short when long. */
char *text_quote(Job *job, const char *text);

/* "a, b or c", from a list that ends with NULL. */
char *text_choices(Job *job, const char *const *words);

/* Whether two words differ at most in letter case and in "-", "_" and spaces. */
bool text_is_among(const char *text, const char *const *words);

/* The word, from a list that ends with NULL, that `text` misspells or shortens; NULL when none is
 * close. */
const char *text_close_word(const char *text, const char *const *words);
