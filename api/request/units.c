#include "api/request/units.h"

#include "api/text.h"

#include <string.h>
#include <strings.h>

typedef struct {
    const char *name;
    double factor;
    Dimension dimension;
    bool any_case; /* false where the case tells bits from bytes, or milli from mega */
} Unit;

static const Unit PLAIN[] = {
    {"s", 1, UNIT_TIME, false},          {"sec", 1, UNIT_TIME, true},
    {"second", 1, UNIT_TIME, true},      {"ms", 1e-3, UNIT_TIME, false},
    {"msec", 1e-3, UNIT_TIME, true},     {"us", 1e-6, UNIT_TIME, false},
    {"usec", 1e-6, UNIT_TIME, true},     {"\u00B5s", 1e-6, UNIT_TIME, false},
    {"\u03BCs", 1e-6, UNIT_TIME, false}, {"ns", 1e-9, UNIT_TIME, false},
    {"nsec", 1e-9, UNIT_TIME, true},     {"KiB", 0x1p10, UNIT_BYTES, false},
    {"kiB", 0x1p10, UNIT_BYTES, false},  {"MiB", 0x1p20, UNIT_BYTES, false},
    {"GiB", 0x1p30, UNIT_BYTES, false},  {"packet", 1, UNIT_PACKETS, true},
    {"pkt", 1, UNIT_PACKETS, true},      {"p", 1, UNIT_PACKETS, false},
    {"%", 1, UNIT_PERCENT, false},
};

/* These may follow k, M, G or T. As in tc and on routers, bits alone are bits a second. */
static const Unit PREFIXED[] = {
    {"", 1, UNIT_BIT_RATE, false},      {"bit", 1, UNIT_BIT_RATE, true},
    {"bps", 1, UNIT_BIT_RATE, false},   {"Bps", 8, UNIT_BIT_RATE, false},
    {"pps", 1, UNIT_PACKET_RATE, true}, {"B", 1, UNIT_BYTES, false},
    {"byte", 1, UNIT_BYTES, true},
};

/* These come before "/s" or "/sec", and may follow a prefix too. */
static const Unit PER_SECOND[] = {
    {"bit", 1, UNIT_BIT_RATE, true},       {"b", 1, UNIT_BIT_RATE, false},
    {"byte", 8, UNIT_BIT_RATE, true},      {"B", 8, UNIT_BIT_RATE, false},
    {"packet", 1, UNIT_PACKET_RATE, true}, {"pkt", 1, UNIT_PACKET_RATE, true},
};

static const struct {
    const char *unit;
    const char *noun;
    const char *spellings;
} DIMENSIONS[DIMENSION_COUNT] = {
    [UNIT_BIT_RATE] = {"bit/s", "a bit rate",
                       "Bit rates take bit/s, bps or B/s, with k, M, G or T."},
    [UNIT_PACKET_RATE] = {"pps", "a packet rate", "Packet rates take pps or packets/s."},
    [UNIT_TIME] = {"s", "a time", "Times take ns, us, \u00B5s, ms or s."},
    [UNIT_BYTES] = {"B", "a size", "Sizes take B, kB, MB, KiB or MiB."},
    [UNIT_PACKETS] = {"packets", "a number of packets", "Counts take packets."},
    [UNIT_PERCENT] = {"%", "a percentage", "Shares take %."},
};

const char *dimension_unit(Dimension dimension) {
    return DIMENSIONS[dimension].unit;
}

/* A unit that may be in any case is a word, and may be a plural too. */
static bool is_spelt(const Unit *unit, const char *name) {
    size_t length = strlen(unit->name);
    if (!unit->any_case) {
        return strcmp(unit->name, name) == 0;
    }
    return strncasecmp(unit->name, name, length) == 0 &&
           (name[length] == '\0' || strcasecmp(name + length, "s") == 0);
}

/* Of the dimension UNIT_NONE when there is no such unit. */
static Unit find_unit(const Unit *units, size_t count, const char *name) {
    for (size_t i = 0; i < count; i++) {
        if (is_spelt(&units[i], name)) {
            return units[i];
        }
    }
    return (Unit){0};
}

/* 0 when the letter is no prefix. Nobody means millibits, so 'm' is mega. */
static double prefix_factor(char letter) {
    static const char letters[] = "kKmMgGtT";
    static const double factors[] = {1e3, 1e6, 1e9, 1e12};
    const char *found = letter == '\0' ? NULL : strchr(letters, letter);
    return found == NULL ? 0 : factors[(found - letters) / 2];
}

static Unit find_prefixed_unit(const Unit *units, size_t count, const char *name) {
    double prefix = prefix_factor(name[0]);
    Unit unit = find_unit(units, count, name + (prefix > 0));
    unit.factor *= prefix > 0 ? prefix : 1;
    return unit;
}

static Unit parse_unit(Job *job, const char *name) {
    const char *slash = strchr(name, '/');
    if (slash == NULL) {
        Unit unit = find_unit(PLAIN, COUNT_OF(PLAIN), name);
        return unit.dimension != UNIT_NONE ? unit
                                           : find_prefixed_unit(PREFIXED, COUNT_OF(PREFIXED), name);
    }
    Unit per = find_unit(PLAIN, COUNT_OF(PLAIN), slash + 1);
    if ((per.dimension != UNIT_TIME || per.factor != 1) && strcmp(slash, "/S") != 0) {
        return (Unit){0};
    }
    return find_prefixed_unit(PER_SECOND, COUNT_OF(PER_SECOND),
                              text_format(job, "%.*s", (int)(slash - name), name));
}

static const char *spellings(Job *job, unsigned dimensions) {
    const char *text = "";
    for (Dimension dimension = UNIT_NONE + 1; dimension < DIMENSION_COUNT; dimension++) {
        if (dimensions & IN_UNITS(dimension)) {
            text = text_format(job, "%s %s", text, DIMENSIONS[dimension].spellings);
        }
    }
    return text[0] == '\0' ? " Write a bare number." : text;
}

static void flag_unit(Field field, const char *name, unsigned dimensions) {
    Job *job = field_job(field);
    const char *quoted = text_quote(job, name);
    const char *stem = name + (prefix_factor(name[0]) > 0);
    bool of_bits = strcasecmp(stem, "b") == 0;
    if (of_bits && (dimensions & IN_UNITS(UNIT_BYTES))) {
        field_flag(field, "The unit %s is ambiguous. Write B, kB or MB for bytes.", quoted);
    } else if ((of_bits || strcasecmp(stem, "bps") == 0) &&
               (dimensions & IN_UNITS(UNIT_BIT_RATE))) {
        field_flag(field, "The unit %s is ambiguous. Write Mbit/s for bits or MB/s for bytes.",
                   quoted);
    } else if (strchr(",.'0123456789", name[0]) != NULL) {
        field_flag(field, "Found %s; write a number with a decimal point and no separators.",
                   field_describe(field));
    } else {
        field_flag(field, "Unknown unit %s.%s", quoted, spellings(job, dimensions));
    }
}

Amount read_measure(Field field, unsigned dimensions, const char *expected) {
    Job *job = field_job(field);
    double number = 0;
    const char *rest =
        json_is_string(field.json) ? number_parse(json_string_value(field.json), &number) : NULL;
    if (rest == NULL || *rest == '\0') {
        return (Amount){UNIT_NONE, field_number(field, (Range){-INFINITY, INFINITY, expected}), ""};
    }
    char *name = text_format(job, "%s", rest);
    for (size_t end = strlen(name); end > 1 && strchr(" \t\r\n", name[end - 1]) != NULL; end--) {
        name[end - 1] = '\0';
    }
    Unit unit = parse_unit(job, name);
    /* Where no rate fits, "5m" and "64k" were not meant as rates. */
    bool prefix_alone = unit.dimension == UNIT_BIT_RATE && name[1] == '\0';
    bool fits = dimensions & IN_UNITS(unit.dimension);
    if (unit.dimension == UNIT_NONE || (prefix_alone && !fits)) {
        flag_unit(field, name, dimensions);
    } else if (!fits) {
        field_flag(field, "The unit %s makes this %s; expected %s.", text_quote(job, name),
                   DIMENSIONS[unit.dimension].noun, expected);
    } else {
        return (Amount){unit.dimension, number * unit.factor + 0.0, name};
    }
    return (Amount){UNIT_NONE, 1, ""};
}

const char *expected_magnitude(Job *job, const char *noun, bool positive, double value) {
    if (value > 0) {
        return text_format(job, "%s, from %s to 1e30", noun, positive ? "1e-30" : "0");
    }
    return text_format(job, "%s, %s", noun, positive ? "above 0" : "0 or more");
}

double read_bytes(Field field, bool positive) {
    const char *expected = "a size in bytes, such as 1500 or \"1.5 kB\"";
    double bytes = read_measure(field, IN_UNITS(UNIT_BYTES), expected).value;
    if (!(bytes >= (positive ? POSITIVE.min : 0) && bytes <= POSITIVE.max)) {
        field_flag_expected(
            field, expected_magnitude(field_job(field), "a size in bytes", positive, bytes));
        return 1;
    }
    return bytes;
}
