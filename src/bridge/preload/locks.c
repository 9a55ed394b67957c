/* Wraps timed waits for other threads, so that they last for chip time. */

#include "preload.h"

#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Defines `name` as the real function in slices. `arguments` pass `time` on. */
#define WRAP(name, clock, timed_out, parameters, arguments) \
    WRAPPER int name parameters                             \
    {                                                       \
        if (!is_timed(clock, time))                         \
            return REAL(name) arguments;                    \
        struct wait wait = wait_until(clock, time);         \
        int result;                                         \
        do {                                                \
            time = slice_end(&wait, clock);                 \
            result = REAL(name) arguments;                  \
        } while (goes_on(&wait, timed_out));                \
        return result;                                      \
    }

/* Each comes in two forms: on the real-time clock, and on the caller's choice. */
#define WRAP_PAIR(timed, clocked, type, timed_out)                                             \
    WRAP(timed, CLOCK_REALTIME, timed_out, (type *lock, const struct timespec *time),          \
         (lock, time))                                                                         \
    WRAP(clocked, clock, timed_out, (type *lock, clockid_t clock, const struct timespec *time), \
         (lock, clock, time))

#define RETURNED (result == ETIMEDOUT)
#define IN_ERRNO (result < 0 && errno == ETIMEDOUT)

WRAP_PAIR(sem_timedwait, sem_clockwait, sem_t, IN_ERRNO)
WRAP_PAIR(pthread_mutex_timedlock, pthread_mutex_clocklock, pthread_mutex_t, RETURNED)
WRAP_PAIR(pthread_rwlock_timedrdlock, pthread_rwlock_clockrdlock, pthread_rwlock_t, RETURNED)
WRAP_PAIR(pthread_rwlock_timedwrlock, pthread_rwlock_clockwrlock, pthread_rwlock_t, RETURNED)
WRAP(pthread_timedjoin_np, CLOCK_REALTIME, RETURNED,
     (pthread_t thread, void **out, const struct timespec *time), (thread, out, time))

/* A condition variable forgets a signal that comes between two slices. So signals are counted,
 * and a waiter that finds the count changed returns as if woken. Variables that share a counter
 * cause spurious wake-ups, which POSIX allows. */
static _Atomic unsigned *signal_count(const pthread_cond_t *condition)
{
    static _Atomic unsigned counts[251];
    return &counts[(uintptr_t)condition % (sizeof counts / sizeof *counts)];
}

/* Before glibc 2.36, dlsym finds the functions for an older pthread_cond_t. */
static void *find_current(const char *name)
{
    void *function = dlvsym(RTLD_NEXT, name, "GLIBC_2.3.2");
    return function ? function : dlsym(RTLD_NEXT, name);
}

#define CURRENT(name) LOOK_UP_ONCE(name, find_current(#name))

WRAPPER int pthread_cond_signal(pthread_cond_t *condition)
{
    ++*signal_count(condition);
    return CURRENT(pthread_cond_signal)(condition);
}

WRAPPER int pthread_cond_broadcast(pthread_cond_t *condition)
{
    ++*signal_count(condition);
    return CURRENT(pthread_cond_broadcast)(condition);
}

WRAPPER int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                   clockid_t clock, const struct timespec *time)
{
    if (!is_timed(clock, time))
        return REAL(pthread_cond_clockwait)(condition, mutex, clock, time);
    unsigned signals = *signal_count(condition);
    struct wait wait = wait_until(clock, time);
    int result;
    do {
        result = REAL(pthread_cond_clockwait)(condition, mutex, clock, slice_end(&wait, clock));
        if (result == ETIMEDOUT && signals != *signal_count(condition))
            result = 0;
    } while (goes_on(&wait, result == ETIMEDOUT));
    return result;
}

/* A condition variable does not tell its clock, but the two clocks are decades apart. */
WRAPPER int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                   const struct timespec *time)
{
    if (!is_timed(CLOCK_REALTIME, time))
        return CURRENT(pthread_cond_timedwait)(condition, mutex, time);
    bool is_calendar = time->tv_sec > clock_page()->realtime_offset / SECOND / 2;
    clockid_t clock = is_calendar ? CLOCK_REALTIME : CLOCK_MONOTONIC;
    return pthread_cond_clockwait(condition, mutex, clock, time);
}

/* GLib, Qt and the standard libraries of C++ and Rust wait on futexes by themselves. */
WRAPPER long syscall(long number, ...)
{
    long a[6];
    va_list rest;
    va_start(rest, number);
    for (int i = 0; i < 6; i++)
        a[i] = va_arg(rest, long);
    va_end(rest);

    int operation = a[1] & FUTEX_CMD_MASK;
    clockid_t clock = a[1] & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC;
    const struct timespec *time = (const struct timespec *)a[3];
    bool waits = number == SYS_futex && (operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET);
    if (!waits || !is_timed(clock, time))
        return REAL(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]);

    bool is_relative = operation == FUTEX_WAIT;
    struct wait wait = is_relative ? wait_for(time) : wait_until(clock, time);
    long result;
    do {
        time = is_relative ? slice(&wait) : slice_end(&wait, clock);
        result = REAL(syscall)(number, a[0], a[1], a[2], time, a[4], a[5]);
    } while (goes_on(&wait, IN_ERRNO));
    return result;
}
