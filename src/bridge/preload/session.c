/* Finds the bridge that this process runs under. */

#include "preload.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static char folder[64];
static struct clock_page *page;

static void join(void)
{
    const char *name = getenv("SOFTFX2_BRIDGE");
    if (!name || snprintf(folder, sizeof folder, "%s", name) >= (int)sizeof folder)
        return;

    int saved = errno;
    struct path clock;
    snprintf(clock.text, sizeof clock.text, "%s/clock", folder);
    int fd = REAL(open)(clock.text, O_RDWR | O_CLOEXEC);
    if (fd >= 0) {
        void *mapped = mmap(NULL, sizeof *page, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
        page = mapped == MAP_FAILED ? NULL : mapped;
        close(fd);
    }
    errno = saved;
}

struct clock_page *clock_page(void)
{
    /* Another library's constructor may get here before ours. */
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, join);
    return page;
}

const char *bridge_folder(void)
{
    return clock_page() ? folder : NULL;
}

/* Joins before the program can change its environment. */
__attribute__((constructor)) static void start(void)
{
    (void)clock_page();
}
