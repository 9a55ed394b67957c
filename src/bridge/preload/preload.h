/* What the files of the preload library share.
 *
 * The library stands where a program enters the kernel, and hands USB and time to the bridge in
 * `softfx2 exec`. It keeps no table of open files, so dup, fork, exec and close need no wrapper.
 */

#ifndef PRELOAD_H
#define PRELOAD_H

/* Each of these would rename or inline functions that the library defines. */
#undef _FILE_OFFSET_BITS
#undef _FORTIFY_SOURCE
#undef _TIME_BITS
#define _GNU_SOURCE

#include <dlfcn.h>
#include <errno.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define WRAPPER __attribute__((visibility("default")))

#define LOOK_UP_ONCE(name, look_up)            \
    ({                                         \
        static void *_Atomic found;            \
        if (!found)                            \
            found = (look_up);                 \
        (__typeof__(&name))found;              \
    })

/* The C library's function of this name. */
#define REAL(name) LOOK_UP_ONCE(name, dlsym(RTLD_NEXT, #name))

/* session.c */

enum { DEADLINE_SLOTS = 509 };

/* As `Page` in exec/clock.rs. All are nanoseconds. */
struct clock_page {
    _Atomic int64_t now; /* Chip time. */
    int64_t realtime_offset, monotonic_offset;
    _Atomic int64_t deadlines[DEADLINE_SLOTS]; /* Of sleeping threads, in chip time; 0 is free. */
};

/* Both are NULL in a process that does not run under the bridge. */
const char *bridge_folder(void);
struct clock_page *clock_page(void);

/* call.c */

/* As `Function` in exec/call.rs. */
enum function { OPEN, READ, SEEK, IOCTL, MONITOR, TIMER_CREATE, TIMER_SET, TIMER_GET };

struct request {
    uint64_t function;
    uint64_t file; /* The inode behind the descriptor in question. */
    uint64_t arguments[3];
};

/* Has the bridge serve a request. Returns as a system call does. */
int64_t call(struct request request);
/* As `call`, but returns the connection, which is the request's file. Events follow on it. */
int subscribe(struct request request, int socket_flags);
bool is_connected_to_bridge(int fd);

/* paths.c */

struct path {
    char text[256];
};

/* `path` itself, or `buffer`, filled with the path of the bridge's file that takes its place. */
const char *redirect(int directory, const char *path, struct path *buffer);
const char *redirect_listing(const char *path, struct path *buffer);

/* usbfs.c */

int open_device(const char *redirected, int flags);

/* clock.c */

enum { MICROSECOND = 1000, MILLISECOND = 1000000, SECOND = 1000000000 };

bool follows_chip(clockid_t clock);

/* A wait that ends at a chip time. It is served by real waits, one slice after another:
 *
 *     struct wait wait = wait_for(timeout);
 *     do
 *         result = real_wait(slice(&wait));
 *     while (goes_on(&wait, result == TIMED_OUT));
 */
struct wait {
    int64_t deadline;
    _Atomic int64_t *slot;
    struct timespec scratch;
};

/* False if the real function is to have the call: there is no time-out, or an invalid one. */
bool is_timed(clockid_t clock, const struct timespec *time);
struct wait wait_for(const struct timespec *duration);
struct wait wait_until(clockid_t clock, const struct timespec *time);
const struct timespec *slice(struct wait *wait);
const struct timespec *slice_end(struct wait *wait, clockid_t clock);
bool goes_on(struct wait *wait, bool timed_out);
struct timespec time_left(const struct wait *wait);

#endif
