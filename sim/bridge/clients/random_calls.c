/* random_calls SEED COUNT: gives the bridge calls with random arguments, and then a good one. */

#include "check.h"

#include <fcntl.h>
#include <poll.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <sys/un.h>
#include <unistd.h>

#include <linux/usbdevice_fs.h>

#define PICK(...) ({ const uint64_t choices[] = { __VA_ARGS__ }; choices[rand() % (sizeof choices / 8)]; })

static const char NODE[] = "/dev/bus/usb/001/002";
/* All that the bridge may be told to write to. A URB's address in it stays good. */
enum { ARENA = 1 << 16, SLOT = 2048 };
static char *arena;

static uint64_t number(void)
{
    return PICK(0, 0, 1, 2, 3, 8, 64, 0x81, 0x86, 512, 4097, INT32_MAX, UINT32_MAX, INT64_MAX, UINT64_MAX, rand() % 256);
}

static uint64_t address(void)
{
    uint64_t inside = (uintptr_t)arena + rand() % (ARENA / SLOT) * SLOT;
    return PICK(inside, inside, inside, (uintptr_t)arena + ARENA - 3, 0, 1, UINT64_MAX - rand() % 16);
}

static void scramble(void)
{
    uint32_t *words = (uint32_t *)(arena + rand() % (ARENA / SLOT) * SLOT);
    for (int i = 0; i < 32; i++)
        words[i] = number();
}

/* Leaves out what would wait for ever, and the signals. A control request is always GET_STATUS. */
static void use_device(int device)
{
    char *slot = arena + rand() % (ARENA / SLOT) * SLOT;
    switch (rand() % 5) {
    case 0:
        *(struct usbdevfs_urb *)slot = (struct usbdevfs_urb){
            .type = PICK(0, 1, 3, 3, 4), .endpoint = PICK(1, 2, 4, 0x81, 0x86, 0x88, number()),
            .flags = PICK(0, 1, 4, 5, 0x40, number()), .buffer = (void *)address(),
            .buffer_length = number(), .number_of_packets = number(),
        };
        ioctl(device, USBDEVFS_SUBMITURB, slot);
        break;
    case 1:
        ioctl(device, USBDEVFS_BULK, &(struct usbdevfs_bulktransfer){ number(), number(), 1, (void *)address() });
        break;
    case 2:
        ioctl(device, USBDEVFS_CONTROL,
              &(struct usbdevfs_ctrltransfer){ 0x80 | rand() % 4, 0, 0, number(), number(), 1, (void *)address() });
        break;
    case 3:
        ioctl(device, USBDEVFS_SETINTERFACE, &(struct usbdevfs_setinterface){ 0, rand() % 5 });
        break;
    default:
        ioctl(device, PICK(USBDEVFS_RESETEP, USBDEVFS_SETCONFIGURATION, USBDEVFS_GETDRIVER, USBDEVFS_DISCARDURB,
                           USBDEVFS_REAPURBNDELAY, USBDEVFS_REAPURBNDELAY, USBDEVFS_CLAIMINTERFACE,
                           USBDEVFS_RELEASEINTERFACE, USBDEVFS_IOCTL, USBDEVFS_CLEAR_HALT, USBDEVFS_DISCONNECT_CLAIM,
                           USBDEVFS_ALLOC_STREAMS, _IOC(_IOC_READ, 'U', 32, rand() % 64), _IO('U', 36 + rand() % 200)),
              address());
    }
}

static void use_others(int device, int timer)
{
    switch (rand() % 6) {
    case 0: (void)!syscall(SYS_pread64, device, address(), number(), number()); break;
    case 1: lseek(device, number(), rand() % 4); break;
    case 2: syscall(SYS_newfstatat, AT_FDCWD, PICK((uintptr_t)NODE, address()), address(), number()); break;
    case 3: syscall(SYS_readlink, "/sys/bus/usb/devices/1-1", address(), number()); break;
    case 4: syscall(SYS_clock_gettime, number() % 8, address()); break;
    default: timerfd_settime(timer, rand() % 2, (void *)address(), (void *)address());
    }
}

/* Speaks the library's protocol badly, where there is a socket for it, and hangs up at any point. */
static void send_message(int device)
{
    struct sockaddr_un bridge = { .sun_family = AF_UNIX };
    snprintf(bridge.sun_path, sizeof bridge.sun_path, "%s/socket", getenv("SOFTFX2_BRIDGE"));
    struct stat status;
    CHECK_EQUAL(fstat(device, &status), 0);
    uint64_t request[6] = { rand() % 10, PICK(status.st_ino, number()), PICK(USBDEVFS_BULK, number()), address(), number() };
    int connection = socket(AF_UNIX, SOCK_SEQPACKET, 0);
    if (connect(connection, (struct sockaddr *)&bridge, sizeof bridge) == 0) {
        send(connection, request, PICK(40, 40, 40, rand() % 48), MSG_NOSIGNAL);
        for (int i = rand() % 3; i > 0; i--)
            send(connection, arena, PICK(24, 4, rand() % 64), MSG_NOSIGNAL);
        shutdown(connection, SHUT_WR);
        poll(&(struct pollfd){ .fd = connection, .events = POLLIN }, 1, rand() % 2);
    }
    close(connection);
}

int main(int count, char **arguments)
{
    CHECK_EQUAL(count, 3);
    srand(atoi(arguments[1]));
    /* What follows the arena cannot be read or written. */
    arena = mmap(NULL, ARENA + (32 << 20), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK_EQUAL(mprotect(arena, ARENA, PROT_READ | PROT_WRITE), 0);
    int device = open(NODE, O_RDWR), timer = timerfd_create(CLOCK_MONOTONIC, 0);
    for (long left = atol(arguments[2]); left > 0; left--) {
        scramble();
        switch (rand() % 8) {
        case 0: use_others(device, timer); break;
        case 1: send_message(device); break;
        default: use_device(device);
        }
    }
    close(device);
    device = open(NODE, O_RDWR);
    CHECK_EQUAL(ioctl(device, USBDEVFS_CONTROL, &(struct usbdevfs_ctrltransfer){ 0x80, 6, 0x100, 0, 18, 100, arena }), 18);
    puts("still there");
    return 0;
}
