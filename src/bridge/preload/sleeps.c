/* Wraps sleeps, and waits for descriptors and signals, so that they last for chip time. */

#include "preload.h"

#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/time.h>
#include <unistd.h>

static struct timespec in_units(int64_t count, int64_t unit)
{
    int64_t per_second = SECOND / unit;
    return (struct timespec){ .tv_sec = count / per_second, .tv_nsec = count % per_second * unit };
}

WRAPPER int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time,
                            struct timespec *left)
{
    if (!is_timed(clock, time))
        return REAL(clock_nanosleep)(clock, flags, time, left);
    bool is_absolute = flags & TIMER_ABSTIME;
    struct wait wait = is_absolute ? wait_until(clock, time) : wait_for(time);
    int error;
    do
        error = REAL(clock_nanosleep)(CLOCK_MONOTONIC, 0, slice(&wait), NULL);
    while (goes_on(&wait, !error));
    if (error && left && !is_absolute)
        *left = time_left(&wait);
    return error;
}

WRAPPER int nanosleep(const struct timespec *duration, struct timespec *left)
{
    int error = clock_nanosleep(CLOCK_MONOTONIC, 0, duration, left);
    if (error)
        errno = error;
    return error ? -1 : 0;
}

WRAPPER int usleep(useconds_t microseconds)
{
    struct timespec duration = in_units(microseconds, MICROSECOND);
    return nanosleep(&duration, NULL);
}

WRAPPER unsigned sleep(unsigned seconds)
{
    struct timespec left = in_units(seconds, SECOND);
    return nanosleep(&left, &left) < 0 ? left.tv_sec : 0;
}

WRAPPER int ppoll(struct pollfd *fds, nfds_t count, const struct timespec *timeout,
                  const sigset_t *mask)
{
    if (!is_timed(CLOCK_MONOTONIC, timeout))
        return REAL(ppoll)(fds, count, timeout, mask);
    struct wait wait = wait_for(timeout);
    int ready;
    do
        ready = REAL(ppoll)(fds, count, slice(&wait), mask);
    while (goes_on(&wait, ready == 0));
    return ready;
}

WRAPPER int poll(struct pollfd *fds, nfds_t count, int milliseconds)
{
    struct timespec timeout = in_units(milliseconds, MILLISECOND);
    return ppoll(fds, count, milliseconds < 0 ? NULL : &timeout, NULL);
}

/* What _FORTIFY_SOURCE calls. The real ones report the overflow. */
WRAPPER int __poll_chk(struct pollfd *fds, nfds_t count, int milliseconds, size_t room)
{
    if (count > room / sizeof *fds)
        return REAL(__poll_chk)(fds, count, milliseconds, room);
    return poll(fds, count, milliseconds);
}

WRAPPER int __ppoll_chk(struct pollfd *fds, nfds_t count, const struct timespec *timeout,
                        const sigset_t *mask, size_t room)
{
    if (count > room / sizeof *fds)
        return REAL(__ppoll_chk)(fds, count, timeout, mask, room);
    return ppoll(fds, count, timeout, mask);
}

/* A slice that times out empties the sets, so each slice starts from a copy. */
static int select_in_slices(int count, fd_set *sets[3], struct wait *wait, const sigset_t *mask)
{
    /* Programs pass the limit on open files as `count`, with sets of the ordinary size. */
    count = count < FD_SETSIZE ? count : FD_SETSIZE;
    size_t size = count > 0 ? (count + NFDBITS - 1) / NFDBITS * sizeof(fd_mask) : 0;
    fd_set wanted[3];
    for (int i = 0; i < 3; i++) {
        if (sets[i])
            memcpy(&wanted[i], sets[i], size);
    }
    for (;;) {
        int ready = REAL(pselect)(count, sets[0], sets[1], sets[2], slice(wait), mask);
        if (!goes_on(wait, ready == 0))
            return ready;
        for (int i = 0; i < 3; i++) {
            if (sets[i])
                memcpy(sets[i], &wanted[i], size);
        }
    }
}

WRAPPER int pselect(int count, fd_set *in, fd_set *out, fd_set *errors,
                    const struct timespec *timeout, const sigset_t *mask)
{
    if (!is_timed(CLOCK_MONOTONIC, timeout))
        return REAL(pselect)(count, in, out, errors, timeout, mask);
    struct wait wait = wait_for(timeout);
    return select_in_slices(count, (fd_set *[]){ in, out, errors }, &wait, mask);
}

WRAPPER int select(int count, fd_set *in, fd_set *out, fd_set *errors, struct timeval *timeout)
{
    if (!timeout || timeout->tv_sec < 0 || timeout->tv_usec < 0 || !clock_page())
        return REAL(select)(count, in, out, errors, timeout);
    struct timespec left = in_units(timeout->tv_usec, MICROSECOND);
    left.tv_sec += timeout->tv_sec;
    struct wait wait = wait_for(&left);
    int ready = select_in_slices(count, (fd_set *[]){ in, out, errors }, &wait, NULL);
    left = time_left(&wait);
    TIMESPEC_TO_TIMEVAL(timeout, &left);
    return ready;
}

static int epoll_in_slices(int fd, struct epoll_event *events, int room,
                           const struct timespec *timeout, const sigset_t *mask)
{
    struct wait wait = wait_for(timeout);
    int ready;
    do {
        int milliseconds = (slice(&wait)->tv_nsec + MILLISECOND - 1) / MILLISECOND;
        ready = REAL(epoll_pwait)(fd, events, room, milliseconds, mask);
    } while (goes_on(&wait, ready == 0));
    return ready;
}

WRAPPER int epoll_pwait2(int fd, struct epoll_event *events, int room,
                         const struct timespec *timeout, const sigset_t *mask)
{
    if (!is_timed(CLOCK_MONOTONIC, timeout))
        return REAL(epoll_pwait2)(fd, events, room, timeout, mask);
    return epoll_in_slices(fd, events, room, timeout, mask);
}

WRAPPER int epoll_pwait(int fd, struct epoll_event *events, int room, int milliseconds,
                        const sigset_t *mask)
{
    struct timespec timeout = in_units(milliseconds, MILLISECOND);
    if (!is_timed(CLOCK_MONOTONIC, &timeout))
        return REAL(epoll_pwait)(fd, events, room, milliseconds, mask);
    return epoll_in_slices(fd, events, room, &timeout, mask);
}

WRAPPER int epoll_wait(int fd, struct epoll_event *events, int room, int milliseconds)
{
    return epoll_pwait(fd, events, room, milliseconds, NULL);
}

WRAPPER int sigtimedwait(const sigset_t *signals, siginfo_t *info, const struct timespec *timeout)
{
    if (!is_timed(CLOCK_MONOTONIC, timeout))
        return REAL(sigtimedwait)(signals, info, timeout);
    struct wait wait = wait_for(timeout);
    int number;
    do
        number = REAL(sigtimedwait)(signals, info, slice(&wait));
    while (goes_on(&wait, number < 0 && errno == EAGAIN));
    return number;
}
