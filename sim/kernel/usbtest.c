/* usbtest NODE LENGTH TEST...: has Linux's usbtest driver run those of its tests on a device. */

#define _GNU_SOURCE

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include <linux/usbdevice_fs.h>

struct parameters {
    uint32_t test, iterations, length, vary, queue_length;
    int64_t seconds, microseconds;
};

int main(int count, char **arguments)
{
    int device = count > 3 ? open(arguments[1], O_RDWR) : -1, failures = device < 0;
    for (int i = 3; i < count && device >= 0; i++) {
        struct parameters parameters = { atoi(arguments[i]), 4, atoi(arguments[2]), 512, 8, 0, 0 };
        struct usbdevfs_ioctl request = { 0, _IOWR('U', 100, struct parameters), &parameters };
        int has_failed = ioctl(device, USBDEVFS_IOCTL, &request) < 0;
        printf("test %s: %s\n", arguments[i], has_failed ? strerrorname_np(errno) : "passed");
        failures += has_failed;
    }
    return failures != 0;
}
