/* Wraps the functions that take a path. */

#include "preload.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

static int open_file(int directory, const char *path, int flags, mode_t mode)
{
    struct path buffer = { "" };
    const char *redirected = redirect(directory, path, &buffer);
    if (redirected != path && (flags & O_ACCMODE) != O_RDONLY)
        return open_device(redirected, flags);
    return REAL(openat)(directory, redirected, flags, mode);
}

#define MODE_AFTER(flags)                                                           \
    ({                                                                              \
        va_list rest;                                                               \
        va_start(rest, flags);                                                      \
        bool creates = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE;       \
        mode_t mode = creates ? va_arg(rest, mode_t) : 0;                           \
        va_end(rest);                                                               \
        mode;                                                                       \
    })

/* The names with underscores are what _FORTIFY_SOURCE calls. */
#define WRAP_OPEN(suffix, more_flags)                                               \
    WRAPPER int open##suffix(const char *path, int flags, ...)                      \
    {                                                                               \
        return open_file(AT_FDCWD, path, flags | more_flags, MODE_AFTER(flags));    \
    }                                                                               \
    WRAPPER int openat##suffix(int directory, const char *path, int flags, ...)     \
    {                                                                               \
        return open_file(directory, path, flags | more_flags, MODE_AFTER(flags));   \
    }                                                                               \
    WRAPPER int __open##suffix##_2(const char *path, int flags)                     \
    {                                                                               \
        return open_file(AT_FDCWD, path, flags | more_flags, 0);                    \
    }                                                                               \
    WRAPPER int __openat##suffix##_2(int directory, const char *path, int flags)    \
    {                                                                               \
        return open_file(directory, path, flags | more_flags, 0);                   \
    }

WRAP_OPEN(, 0)
WRAP_OPEN(64, O_LARGEFILE)

/* Defines `name` as the real function, applied to where `path` leads. */
#define WRAP(type, name, leads_to, parameters, ...) \
    WRAPPER type name parameters                    \
    {                                               \
        struct path buffer = { "" };                \
        path = leads_to;                            \
        return REAL(name)(__VA_ARGS__);             \
    }
#define PLAIN redirect(AT_FDCWD, path, &buffer)
#define RELATIVE redirect(at, path, &buffer)
#define LISTING redirect_listing(path, &buffer)

WRAP(FILE *, fopen, PLAIN, (const char *path, const char *mode), path, mode)
WRAP(FILE *, fopen64, PLAIN, (const char *path, const char *mode), path, mode)
WRAP(int, chdir, PLAIN, (const char *path), path)
WRAP(int, access, PLAIN, (const char *path, int mode), path, mode)
WRAP(int, eaccess, PLAIN, (const char *path, int mode), path, mode)
WRAP(int, euidaccess, PLAIN, (const char *path, int mode), path, mode)
WRAP(int, faccessat, RELATIVE, (int at, const char *path, int mode, int flags),
     at, path, mode, flags)

WRAP(int, stat, PLAIN, (const char *path, struct stat *out), path, out)
WRAP(int, stat64, PLAIN, (const char *path, struct stat64 *out), path, out)
WRAP(int, lstat, PLAIN, (const char *path, struct stat *out), path, out)
WRAP(int, lstat64, PLAIN, (const char *path, struct stat64 *out), path, out)
WRAP(int, fstatat, RELATIVE, (int at, const char *path, struct stat *out, int flags),
     at, path, out, flags)
WRAP(int, fstatat64, RELATIVE, (int at, const char *path, struct stat64 *out, int flags),
     at, path, out, flags)
WRAP(int, statx, RELATIVE, (int at, const char *path, int flags, unsigned mask, struct statx *out),
     at, path, flags, mask, out)
WRAP(ssize_t, getxattr, PLAIN, (const char *path, const char *name, void *out, size_t size),
     path, name, out, size)
WRAP(ssize_t, lgetxattr, PLAIN, (const char *path, const char *name, void *out, size_t size),
     path, name, out, size)
WRAP(ssize_t, readlink, PLAIN, (const char *path, char *out, size_t size), path, out, size)
WRAP(ssize_t, readlinkat, RELATIVE, (int at, const char *path, char *out, size_t size),
     at, path, out, size)

#define WRAP_SCANDIR(name, entry)                                        \
    WRAP(int, name, LISTING,                                             \
         (const char *path, entry ***out, int (*filter)(const entry *),  \
          int (*order)(const entry **, const entry **)),                 \
         path, out, filter, order)

WRAP(DIR *, opendir, LISTING, (const char *path), path)
WRAP_SCANDIR(scandir, struct dirent)
WRAP_SCANDIR(scandir64, struct dirent64)
