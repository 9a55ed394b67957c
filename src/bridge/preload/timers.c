/* Replaces timer descriptors by sockets, on which the bridge sends each expiry in chip time. */

#include "preload.h"

#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/timerfd.h>

/* The inode of one of the bridge's timers, or 0 for any other descriptor. */
static uint64_t timer_behind(int fd)
{
    struct stat64 status;
    return is_connected_to_bridge(fd) && fstat64(fd, &status) == 0 ? status.st_ino : 0;
}

WRAPPER int timerfd_create(clockid_t clock, int flags)
{
    if (!follows_chip(clock))
        return REAL(timerfd_create)(clock, flags);
    /* TFD_CLOEXEC and TFD_NONBLOCK have the values of the socket flags. */
    return subscribe((struct request){ TIMER_CREATE, 0, { clock } }, flags);
}

WRAPPER int timerfd_settime(int fd, int flags, const struct itimerspec *setting,
                            struct itimerspec *old)
{
    uint64_t timer = timer_behind(fd), unread;
    if (!timer)
        return REAL(timerfd_settime)(fd, flags, setting, old);
    int saved = errno;
    while (recv(fd, &unread, sizeof unread, MSG_DONTWAIT) > 0)
        continue;
    errno = saved;
    struct request request = { TIMER_SET, timer, { flags, (uintptr_t)setting, (uintptr_t)old } };
    return call(request);
}

WRAPPER int timerfd_gettime(int fd, struct itimerspec *setting)
{
    uint64_t timer = timer_behind(fd);
    if (!timer)
        return REAL(timerfd_gettime)(fd, setting);
    return call((struct request){ TIMER_GET, timer, { (uintptr_t)setting } });
}
