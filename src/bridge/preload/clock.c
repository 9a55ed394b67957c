/* Makes the program's clocks show chip time, and turns its time-outs into deadlines on them. */

#include "preload.h"

#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

/* exec/clock.rs relies on the longest. */
enum { SHORTEST_SLICE = MILLISECOND / 2, LONGEST_SLICE = 250 * MILLISECOND };

/* Two centuries, which leave room for sums in 64 bits of nanoseconds. */
static const int64_t MOST_SECONDS = 6300000000;

static int64_t to_nanoseconds(const struct timespec *time)
{
    return (time->tv_sec < MOST_SECONDS ? time->tv_sec : MOST_SECONDS) * SECOND + time->tv_nsec;
}

static struct timespec to_timespec(int64_t nanoseconds)
{
    return (struct timespec){ .tv_sec = nanoseconds / SECOND, .tv_nsec = nanoseconds % SECOND };
}

static bool is_realtime(clockid_t clock)
{
    return clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE;
}

bool follows_chip(clockid_t clock)
{
    bool is_monotonic = clock == CLOCK_MONOTONIC || clock == CLOCK_MONOTONIC_RAW
        || clock == CLOCK_MONOTONIC_COARSE || clock == CLOCK_BOOTTIME;
    return (is_realtime(clock) || is_monotonic) && clock_page();
}

static int64_t offset_of(clockid_t clock)
{
    return is_realtime(clock) ? clock_page()->realtime_offset : clock_page()->monotonic_offset;
}

WRAPPER int clock_gettime(clockid_t clock, struct timespec *now)
{
    if (!follows_chip(clock))
        return REAL(clock_gettime)(clock, now);
    *now = to_timespec(offset_of(clock) + clock_page()->now);
    return 0;
}

static void read_calendar(struct timeval *out)
{
    struct timespec now;
    if (out && clock_gettime(CLOCK_REALTIME, &now) == 0)
        TIMESPEC_TO_TIMEVAL(out, &now);
}

WRAPPER int gettimeofday(struct timeval *now, void *zone)
{
    int result = REAL(gettimeofday)(now, zone);
    read_calendar(now);
    return result;
}

WRAPPER time_t time(time_t *out)
{
    struct timeval now = { 0 };
    read_calendar(&now);
    if (out)
        *out = now.tv_sec;
    return now.tv_sec;
}

WRAPPER int timespec_get(struct timespec *now, int base)
{
    if (base != TIME_UTC)
        return REAL(timespec_get)(now, base);
    return clock_gettime(CLOCK_REALTIME, now) == 0 ? base : 0;
}

bool is_timed(clockid_t clock, const struct timespec *time)
{
    return time && time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < SECOND
        && follows_chip(clock);
}

/* Publishes the deadline, at which the bridge holds the chip until this thread has woken. */
static struct wait begin_wait(int64_t deadline)
{
    struct clock_page *page = clock_page();
    struct wait wait = { .deadline = deadline };
    for (int i = 0; i < DEADLINE_SLOTS && !wait.slot && deadline > page->now; i++) {
        if (atomic_compare_exchange_strong(&page->deadlines[i], &(int64_t){ 0 }, deadline))
            wait.slot = &page->deadlines[i];
    }
    return wait;
}

struct wait wait_for(const struct timespec *duration)
{
    return begin_wait(clock_page()->now + to_nanoseconds(duration));
}

struct wait wait_until(clockid_t clock, const struct timespec *time)
{
    return begin_wait(to_nanoseconds(time) - offset_of(clock));
}

static int64_t nanoseconds_left(const struct wait *wait)
{
    int64_t left = wait->deadline - clock_page()->now;
    return left > 0 ? left : 0;
}

struct timespec time_left(const struct wait *wait)
{
    return to_timespec(nanoseconds_left(wait));
}

/* The chip is slower than real time, so waiting for all that is left does not overshoot. */
static int64_t slice_length(const struct wait *wait)
{
    int64_t left = nanoseconds_left(wait);
    if (left > 0 && left < SHORTEST_SLICE)
        return SHORTEST_SLICE;
    return left < LONGEST_SLICE ? left : LONGEST_SLICE;
}

const struct timespec *slice(struct wait *wait)
{
    wait->scratch = to_timespec(slice_length(wait));
    return &wait->scratch;
}

const struct timespec *slice_end(struct wait *wait, clockid_t clock)
{
    REAL(clock_gettime)(clock, &wait->scratch);
    wait->scratch = to_timespec(to_nanoseconds(&wait->scratch) + slice_length(wait));
    return &wait->scratch;
}

/* If the bridge has been killed outright, time has stopped and no wait would ever end. */
static void die_with_bridge(void)
{
    int saved = errno;
    if (REAL(access)(bridge_folder(), F_OK) < 0 && errno == ENOENT)
        raise(SIGKILL);
    errno = saved;
}

bool goes_on(struct wait *wait, bool timed_out)
{
    if (timed_out && nanoseconds_left(wait) > 0) {
        die_with_bridge();
        return true;
    }
    /* The bridge frees a slot that is long overdue, and another thread may have it by now. */
    int64_t ours = wait->deadline;
    if (wait->slot)
        atomic_compare_exchange_strong(wait->slot, &ours, 0);
    return false;
}
