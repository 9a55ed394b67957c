/* Decides which paths lead into the bridge's folder. */

#include "preload.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool is_within(const char *path, const char *directory)
{
    size_t length = strlen(directory);
    return strncmp(path, directory, length) == 0 && (path[length] == '\0' || path[length] == '/');
}

/* libudev walks a path one name at a time, so relative paths count too. */
static bool make_absolute(int directory, const char *path, struct path *absolute)
{
    size_t size = sizeof absolute->text;
    if (path[0] == '/')
        return snprintf(absolute->text, size, "%s", path) < (int)size;

    char link[32] = "/proc/self/cwd";
    if (directory != AT_FDCWD)
        snprintf(link, sizeof link, "/proc/self/fd/%d", directory);
    int saved = errno;
    ssize_t length = REAL(readlink)(link, absolute->text, size);
    errno = saved;
    if (length <= 0)
        return false;
    if (length == 1) /* The root has its slash already. */
        length = 0;
    size -= length;
    return snprintf(absolute->text + length, size, "/%s", path) < (int)size;
}

static const char *in_folder(const char *absolute, struct path *buffer)
{
    int length = snprintf(buffer->text, sizeof buffer->text, "%s%s", bridge_folder(), absolute);
    return length < (int)sizeof buffer->text ? buffer->text : "";
}

const char *redirect(int directory, const char *path, struct path *buffer)
{
    struct path absolute;
    if (!path || !strstr(path, "usb") || !bridge_folder()
        || !make_absolute(directory, path, &absolute))
        return path;
    if (is_within(absolute.text, "/dev/bus/usb") || is_within(absolute.text, "/sys/bus/usb"))
        return in_folder(absolute.text, buffer);
    return path;
}

/* A kernel without USB does not list it among its buses, and libudev would not look further. */
const char *redirect_listing(const char *path, struct path *buffer)
{
    if (path && (!strcmp(path, "/sys/bus") || !strcmp(path, "/sys/bus/")) && bridge_folder())
        return in_folder(path, buffer);
    return redirect(AT_FDCWD, path, buffer);
}
