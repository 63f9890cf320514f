/* printf rounds with numbers of any length, which takes longer than most solves. One product in
 * extended precision settles the digits of nearly every value, and printf gets the rest. */
#include "api/response/decimal.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

enum { DIGITS = 15 };

/* d.dddd x 10^exponent */
typedef struct {
    char digits[DIGITS];
    int exponent;
} Decimal;

/* Within 16 roundings of the true product. */
static long double times_power_of_ten(double value, int power) {
    static const double ones[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    static const long double squares[] = {1e16L, 1e32L, 1e64L, 1e128L, 1e256L};
    long double factor = ones[abs(power) % 16];
    const long double *square = squares;
    for (int bits = abs(power) / 16; bits != 0; bits >>= 1, square++) {
        if ((bits & 1) != 0) {
            factor *= *square;
        }
    }
    return power < 0 ? value / factor : value * factor;
}

/* The last `count` digits of `whole`, with leading zeros. */
static char *write_digits(char *text, uint64_t whole, size_t count) {
    static const char pairs[] = "00010203040506070809101112131415161718192021222324"
                                "25262728293031323334353637383940414243444546474849"
                                "50515253545556575859606162636465666768697071727374"
                                "75767778798081828384858687888990919293949596979899";
    size_t left = count;
    for (; left >= 2; left -= 2, whole /= 100) {
        memcpy(text + left - 2, pairs + 2 * (whole % 100), 2);
    }
    if (left == 1) {
        text[0] = (char)('0' + whole % 10);
    }
    return text + count;
}

char *decimal_write_whole(char *text, uint64_t whole) {
    size_t count = 1;
    for (uint64_t rest = whole; rest >= 10; rest /= 10) {
        count++;
    }
    return write_digits(text, whole, count);
}

char *decimal_write_milliseconds(char *text, double seconds) {
    uint64_t microseconds = (uint64_t)llrint(1e6 * seconds);
    text = decimal_write_whole(text, microseconds / 1000);
    *text++ = '.';
    return write_digits(text, microseconds, 3);
}

/* False when the value is too near a tie, or a power of ten from below, to be sure. */
static bool round_quickly(double value, Decimal *decimal) {
    const long double doubt = 16 * LDBL_EPSILON * 1e15L;
    int exponent = (int)floor(M_LN2 / M_LN10 * ilogb(value)); /* right, or one too small */
    long double scaled = times_power_of_ten(value, DIGITS - 1 - exponent);
    if (scaled >= 1e15L) {
        scaled /= 10;
        exponent++;
    }
    double nearest = rint((double)scaled);
    if (!(fabsl(scaled - nearest) < 0.5L - doubt && nearest >= 1e14 && nearest < 1e15)) {
        return false;
    }
    write_digits(decimal->digits, (uint64_t)nearest, DIGITS);
    decimal->exponent = exponent;
    return true;
}

static Decimal round_to_decimal(double value) {
    Decimal decimal = {0};
    if (value == 0) {
        memset(decimal.digits, '0', DIGITS);
    } else if (!round_quickly(value, &decimal)) {
        char text[DECIMAL_BYTES];
        snprintf(text, sizeof text, "%.*e", DIGITS - 1, value);
        decimal.digits[0] = text[0];
        memcpy(decimal.digits + 1, text + strlen("d."), DIGITS - 1);
        decimal.exponent = (int)strtol(strchr(text, 'e') + 1, NULL, 10);
    }
    return decimal;
}

static char *write_exponent(char *end, int exponent) {
    *end++ = 'e';
    if (exponent < 0) {
        *end++ = '-';
    }
    return decimal_write_whole(end, (uint64_t)abs(exponent));
}

char *decimal_write(char *text, double value) {
    Decimal decimal = round_to_decimal(fabs(value));
    int count = DIGITS;
    while (count > 1 && decimal.digits[count - 1] == '0') {
        count--;
    }
    bool scientific = decimal.exponent < -4 || decimal.exponent >= DIGITS;
    int before_point = scientific ? 1 : decimal.exponent + 1;
    char *end = text;
    if (signbit(value)) {
        *end++ = '-';
    }
    if (before_point <= 0) {
        end = mempcpy(end, "0.000", strlen("0.") + (size_t)-before_point);
        end = mempcpy(end, decimal.digits, (size_t)count);
    } else {
        end = mempcpy(end, decimal.digits, (size_t)before_point);
        if (count > before_point) {
            *end++ = '.';
            end = mempcpy(end, decimal.digits + before_point, (size_t)(count - before_point));
        } else if (!scientific) {
            end = mempcpy(end, ".0", strlen(".0"));
        }
    }
    return scientific ? write_exponent(end, decimal.exponent) : end;
}
