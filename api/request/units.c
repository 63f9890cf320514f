#include "api/request/units.h"

#include "api/text.h"

#include <string.h>
#include <strings.h>

typedef struct {
    const char *name;
    Dimension dimension;
    double factor;
    bool any_case; /* false where the case tells bits from bytes, or milli from mega */
} Unit;

static const Unit TIMES[] = {
    {"s", UNIT_TIME, 1, false},          {"ms", UNIT_TIME, 1e-3, false},
    {"us", UNIT_TIME, 1e-6, false},      {"\u00B5s", UNIT_TIME, 1e-6, false},
    {"\u03BCs", UNIT_TIME, 1e-6, false}, {"ns", UNIT_TIME, 1e-9, false},
};

static const Unit RATES[] = {
    {"bit/s", UNIT_BIT_RATE, 1, true},  {"bits/s", UNIT_BIT_RATE, 1, true},
    {"b/s", UNIT_BIT_RATE, 1, false},   {"bps", UNIT_BIT_RATE, 1, false},
    {"B/s", UNIT_BIT_RATE, 8, false},   {"Bps", UNIT_BIT_RATE, 8, false},
    {"byte/s", UNIT_BIT_RATE, 8, true}, {"bytes/s", UNIT_BIT_RATE, 8, true},
    {"pps", UNIT_PACKET_RATE, 1, true},
};

static const Unit *find_unit(const Unit *units, size_t count, const char *name) {
    for (size_t i = 0; i < count; i++) {
        if ((units[i].any_case ? strcasecmp : strcmp)(units[i].name, name) == 0) {
            return &units[i];
        }
    }
    return NULL;
}

/* 0 when the letter is no prefix. Nobody means millibits, so 'm' is mega. */
static double prefix_factor(char letter) {
    static const char letters[] = "kKmMgGtT";
    static const double factors[] = {1e3, 1e6, 1e9, 1e12};
    const char *found = letter == '\0' ? NULL : strchr(letters, letter);
    return found == NULL ? 0 : factors[(found - letters) / 2];
}

static _Noreturn void reject_unit(Field field, const char *name) {
    const char *quoted = text_quote(field_job(field), name);
    const char *stem = name + (prefix_factor(name[0]) > 0);
    if (strcasecmp(stem, "bps") == 0 || strcasecmp(stem, "b/s") == 0 ||
        strcasecmp(stem, "b") == 0) {
        field_reject(field, "The unit %s is ambiguous. Write Mbit/s for bits or MB/s for bytes.",
                     quoted);
    }
    if (strchr(",.'0123456789", name[0]) != NULL) {
        field_reject(field, "Found %s; write a number with a decimal point and no separators.",
                     field_describe(field));
    }
    field_reject(field,
                 "Unknown unit %s. Rates take bit/s, b/s, bps, B/s or pps, with k, M, G or T; "
                 "times take ns, us, \u00B5s, ms or s.",
                 quoted);
}

static Unit read_unit(Field field, const char *name) {
    const Unit *unit = find_unit(TIMES, COUNT_OF(TIMES), name);
    if (unit == NULL) {
        unit = find_unit(RATES, COUNT_OF(RATES), name);
    }
    if (unit != NULL) {
        return *unit;
    }
    double prefix = prefix_factor(name[0]);
    unit = prefix > 0 ? find_unit(RATES, COUNT_OF(RATES), name + 1) : NULL;
    if (unit == NULL) {
        reject_unit(field, name);
    }
    return (Unit){name, unit->dimension, prefix * unit->factor, false};
}

Measure read_measure(Field field) {
    double number = 0;
    const char *rest =
        json_is_string(field.json) ? number_parse(json_string_value(field.json), &number) : NULL;
    if (rest == NULL || *rest == '\0') {
        return (Measure){UNIT_NONE, field_number(field, ANY_NUMBER), 1, ""};
    }
    char *name = text_format(field_job(field), "%s", rest);
    for (size_t end = strlen(name); end > 1 && name[end - 1] == ' '; end--) {
        name[end - 1] = '\0';
    }
    Unit unit = read_unit(field, name);
    return (Measure){unit.dimension, number * unit.factor, unit.factor, name};
}
