/* Wraps what a program does with an open device.
 *
 * The descriptor is the write end of a pipe that the bridge fills and drains, so poll and its
 * relatives work on it as they are. The sticky bit tells it from other pipes.
 */

#include "preload.h"

#include <fcntl.h>
#include <linux/usbdevice_fs.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

/* The inode of an open device, or 0 for any other descriptor. */
static uint64_t device_behind(int fd)
{
    int saved = errno;
    struct stat64 status;
    bool is_pipe = bridge_folder() && fstat64(fd, &status) == 0 && S_ISFIFO(status.st_mode);
    errno = saved;
    return is_pipe && status.st_mode & S_ISVTX ? status.st_ino : 0;
}

/* Of the bridge's files, only a device's node can be opened for writing. */
int open_device(const char *redirected, int flags)
{
    if (REAL(access)(redirected, F_OK) < 0)
        return -1;
    unsigned number;
    if (sscanf(redirected + strlen(bridge_folder()), "/dev/bus/usb%*[/]001%*[/]%u", &number) != 1) {
        errno = EACCES;
        return -1;
    }
    int fd = call((struct request){ OPEN, 0, { number } });
    if (fd >= 0 && !(flags & O_CLOEXEC))
        fcntl(fd, F_SETFD, 0);
    return fd;
}

WRAPPER ssize_t read(int fd, void *buffer, size_t size)
{
    ssize_t length = REAL(read)(fd, buffer, size);
    uint64_t device = length < 0 && errno == EBADF ? device_behind(fd) : 0;
    return device ? call((struct request){ READ, device, { (uintptr_t)buffer, size, -1 } }) : length;
}

WRAPPER ssize_t __read_chk(int fd, void *buffer, size_t size, size_t room)
{
    return size <= room ? read(fd, buffer, size) : REAL(__read_chk)(fd, buffer, size, room);
}

#define WRAP_PREAD(name, offset_type)                                              \
    WRAPPER ssize_t name(int fd, void *buffer, size_t size, offset_type offset)    \
    {                                                                              \
        ssize_t length = REAL(name)(fd, buffer, size, offset);                     \
        uint64_t device = length < 0 && errno == ESPIPE ? device_behind(fd) : 0;   \
        struct request request = { READ, device, { (uintptr_t)buffer, size, offset } }; \
        return device ? call(request) : length;                                    \
    }

WRAP_PREAD(pread, off_t)
WRAP_PREAD(pread64, off64_t)

#define WRAP_SEEK(name, offset_type)                                                    \
    WRAPPER offset_type name(int fd, offset_type offset, int whence)                    \
    {                                                                                   \
        offset_type position = REAL(name)(fd, offset, whence);                          \
        uint64_t device = position < 0 && errno == ESPIPE ? device_behind(fd) : 0;      \
        return device ? call((struct request){ SEEK, device, { offset, whence } }) : position; \
    }

WRAP_SEEK(lseek, off_t)
WRAP_SEEK(lseek64, off64_t)

/* Waits here rather than in the bridge, so that a signal can interrupt it. */
static int reap(int fd, uint64_t device, uintptr_t argument)
{
    for (;;) {
        int result = call((struct request){ IOCTL, device, { USBDEVFS_REAPURBNDELAY, argument } });
        if (result == 0 || errno != EAGAIN)
            return result;
        if (REAL(poll)(&(struct pollfd){ .fd = fd, .events = POLLOUT }, 1, -1) < 0)
            return -1;
    }
}

WRAPPER int ioctl(int fd, unsigned long request, ...)
{
    va_list rest;
    va_start(rest, request);
    uintptr_t argument = va_arg(rest, uintptr_t);
    va_end(rest);

    uint32_t code = request; /* The kernel ignores the upper half too. */
    uint64_t device = _IOC_TYPE(code) == 'U' ? device_behind(fd) : 0;
    if (!device)
        return REAL(ioctl)(fd, request, argument);
    if (code == USBDEVFS_REAPURB)
        return reap(fd, device, argument);
    return call((struct request){ IOCTL, device, { code, argument } });
}
