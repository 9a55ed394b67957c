/* What the test clients in C share. A client runs the case that its argument names. */

#ifndef CHECK_H
#define CHECK_H

#define _GNU_SOURCE

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static inline void check_range(long value, long least, long most, const char *what, int line)
{
    if (value < least || value > most) {
        fprintf(stderr, "line %d: %s is %ld, not %ld to %ld (%m)\n",
                line, what, value, least, most);
        exit(1);
    }
}

#define CHECK_RANGE(value, least, most) check_range(value, least, most, #value, __LINE__)
#define CHECK_EQUAL(value, expected) check_range(value, expected, expected, #value, __LINE__)
#define CHECK(condition) check_range(!!(condition), 1, 1, #condition, __LINE__)
#define CHECK_FAILS(call, error) check_range((call) < 0 ? errno : 0, error, error, #call, __LINE__)

static inline long microseconds(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

/* The chip runs in steps of 125 us. A few more may pass if a thread is descheduled on its way into
 * a wait that it then does not need. */
enum { LATENESS = 1000 };

#define CHECK_LASTS(duration, ...)                                                        \
    do {                                                                                  \
        long start = microseconds(CLOCK_MONOTONIC);                                       \
        __VA_ARGS__;                                                                      \
        check_range(microseconds(CLOCK_MONOTONIC) - start, duration, duration + LATENESS, \
                    "the time taken by " #__VA_ARGS__, __LINE__);                         \
    } while (0)

struct test_case {
    const char *name;
    void (*run)(void);
};

#define CASE(function) { #function, function }

#define MAIN(...)                                                          \
    int main(int count, char **arguments)                                  \
    {                                                                      \
        const struct test_case cases[] = { __VA_ARGS__ };                  \
        for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {        \
            if (count == 2 && strcmp(arguments[1], cases[i].name) == 0) {  \
                cases[i].run();                                            \
                return 0;                                                  \
            }                                                              \
        }                                                                  \
        fprintf(stderr, "no such case\n");                                 \
        return 2;                                                          \
    }

#endif
