/* Puts questions to usbfs about a device that runs ../bridge/gadget.c, and prints the answers.
 * It expects none of them: they must only be the same on Linux and under `softfx2 exec`. */

#define _GNU_SOURCE

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/time.h>
#include <unistd.h>

#include <linux/usb/ch9.h>
#include <linux/usbdevice_fs.h>

enum { USE_ISOCHRONOUS = 0x12, LEAVE_AND_RETURN, NEVER_ANSWER, UNKNOWN };
enum { BULK_SETTING = 1, INTERRUPT_SETTING, ISOCHRONOUS_SETTING };
enum { VENDOR_OUT = 0x40, OUT = 0x02, IN = 0x86 };
/* Milliseconds: for what succeeds, and for what never will. */
enum { LONG = 20000, SHORT = 5 };

#define DEVICES "/sys/bus/usb/devices"
static const char NODE[] = "/dev/bus/usb/001/002";
static int device;
static char data[4096];

static void tell(const char *question, long answer)
{
    if (answer < 0)
        printf("%s: %s\n", question, strerrorname_np(errno));
    else
        printf("%s: %ld\n", question, answer);
}

#define ASK(...) tell(#__VA_ARGS__, (__VA_ARGS__))
#define DO(request, ...) ioctl(device, USBDEVFS_##request, __VA_ARGS__)
#define NUMBER(value) &(unsigned){ value }

static int setting(unsigned interface, unsigned alternate)
{
    return DO(SETINTERFACE, &(struct usbdevfs_setinterface){ interface, alternate });
}

static int control(int type, int request, int value, int index, int length, int timeout)
{
    return DO(CONTROL, &(struct usbdevfs_ctrltransfer){ type, request, value, index, length, timeout, data });
}

static int bulk(unsigned endpoint, unsigned length, unsigned timeout)
{
    return DO(BULK, &(struct usbdevfs_bulktransfer){ endpoint, length, timeout, data });
}

static int to_driver(int interface, int code)
{
    return DO(IOCTL, &(struct usbdevfs_ioctl){ interface, code, NULL });
}

static int take_over(unsigned interface, unsigned flags)
{
    return DO(DISCONNECT_CLAIM, &(struct usbdevfs_disconnect_claim){ interface, flags, "usbfs" });
}

static struct usbdevfs_urb urbs[64][16], *latest;
static int urb_count;

static struct usbdevfs_urb *make(int type, int endpoint, int length, unsigned flags)
{
    latest = urbs[urb_count++];
    *latest = (struct usbdevfs_urb){
        .type = type, .endpoint = endpoint, .flags = flags, .buffer = data, .buffer_length = length
    };
    return latest;
}

static int submit(int endpoint, int length, unsigned flags)
{
    return DO(SUBMITURB, make(USBDEVFS_URB_TYPE_BULK, endpoint, length, flags));
}

static int submit_packets(int endpoint, int count, unsigned length)
{
    make(USBDEVFS_URB_TYPE_ISO, endpoint, 0, USBDEVFS_URB_ISO_ASAP)->number_of_packets = count;
    for (int i = 0; i < count && i < 8; i++)
        latest->iso_frame_desc[i].length = length;
    return DO(SUBMITURB, latest);
}

/* Its place is counted back from the latest. */
static void reap(const char *what)
{
    struct usbdevfs_urb *urb;
    if (DO(REAPURB, &urb) < 0)
        return tell(what, -1);
    printf("%s: URB -%td ends with %s and %d bytes\n", what, (latest - urb) / 16,
           urb->status ? strerrorname_np(-urb->status) : "no error", urb->actual_length);
}

static int events(int timeout)
{
    struct pollfd polled = { .fd = device, .events = POLLIN | POLLOUT };
    return poll(&polled, 1, timeout) < 0 ? -1 : polled.revents;
}

static void show(const char *file)
{
    char path[PATH_MAX], text[64] = "";
    snprintf(path, sizeof path, DEVICES "/%s", file);
    int fd = open(path, O_RDONLY);
    if (fd < 0 || read(fd, text, sizeof text - 1) < 0)
        return tell(file, -1);
    printf("%s: '%.*s'\n", file, (int)strcspn(text, "\n"), text);
    close(fd);
}

/* Hubs and their interfaces differ from one controller to another. */
static int is_on_a_port(const struct dirent *entry)
{
    return strchr(entry->d_name, '-') && !strstr(entry->d_name, "-0:");
}

static void sysfs(void)
{
    struct dirent **entries;
    for (int i = 0, count = scandir(DEVICES, &entries, is_on_a_port, alphasort); i < count; i++)
        printf("listed: %s\n", entries[i]->d_name);
    const char *files[] = {
        "1-1/idVendor", "1-1/idProduct", "1-1/bcdDevice", "1-1/speed", "1-1/version", "1-1/devnum",
        "1-1/devpath", "1-1/dev", "1-1/bConfigurationValue", "1-1/bNumInterfaces", "1-1/bMaxPower",
        "1-1/bmAttributes", "1-1/product", "1-1/../devnum", "usb1/bDeviceClass", "usb1/idVendor",
        "1-1:1.0/bInterfaceClass", "1-1:1.0/bNumEndpoints", "1-1/1-1:1.0/bAlternateSetting",
    };
    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        show(files[i]);
    ASK(realpath(DEVICES "/1-1:1.0", data) && strstr(data, "/usb1/1-1/1-1:1.0"));
    ASK(chdir(DEVICES "/1-1"));
    ASK(access("idVendor", R_OK));
    ASK(chdir("/dev/bus/usb/001"));
    device = open("002", O_RDWR);
    ASK(DO(GET_SPEED, 0));
    close(device);
    ASK(chdir(NODE));
    ASK(chdir("/"));
}

static void node(void)
{
    struct stat status;
    ASK(stat(NODE, &status) || !S_ISCHR(status.st_mode) ? -1 : (long)status.st_rdev);
    device = open(NODE, O_RDONLY);
    ASK(fstat(device, &status) || !S_ISCHR(status.st_mode) ? -1 : (long)status.st_rdev);
    ASK(read(device, data, sizeof data));
    ASK(DO(GET_SPEED, 0));
    close(device);
    FILE *stream = fopen(NODE, "r+");
    ASK((long)fread(data, 1, sizeof data, stream));
    ASK(ioctl(fileno(stream), USBDEVFS_GET_SPEED));
    fclose(stream);

    device = open(NODE, O_RDWR);
    ASK(fstat(device, &status) || !S_ISCHR(status.st_mode) ? -1 : (long)status.st_rdev);
    ASK(pread(device, data, sizeof data, 18));
    ASK(pread(device, data, 1, -1));
    ASK(read(device, data, 20));
    ASK(lseek(device, 0, SEEK_CUR));
    ASK(lseek(device, 0, SEEK_END));
    ASK(lseek(device, -1, SEEK_SET));
    ASK(read(dup(device), data, 7));
    ASK(write(device, data, 1));
    ASK(DO(GET_CAPABILITIES, data) ? -1 : *(int *)data & ~USBDEVFS_CAP_BULK_SCATTER_GATHER);
    ASK(DO(CONNECTINFO, data) ? -1 : *(long *)data);
    struct usbdevfs_conninfo_ex place;
    ASK(DO(CONNINFO_EX(sizeof place), &place));
    printf("%u bytes: bus %u, device %u, speed %u, %u deep at port %u\n", place.size, place.busnum,
           place.devnum, place.speed, place.num_ports, place.ports[0]);
    ASK(DO(CONNINFO_EX(2), data));
    ASK(DO(GET_CAPABILITIES, NULL));
    ASK(ioctl(device, _IOW('U', 15, char), data));
    ASK(DO(CLAIM_PORT, NUMBER(1)));
    ASK(DO(ALLOC_STREAMS, data));
    ASK(DO(WAIT_FOR_RESUME, 0));
    ASK(DO(FORBID_SUSPEND, 0));
}

static void claims(void)
{
    ASK(DO(CLAIMINTERFACE, NUMBER(1)));
    ASK(DO(CLAIMINTERFACE, NUMBER(64)));
    ASK(DO(RELEASEINTERFACE, NUMBER(0)));
    ASK(DO(RELEASEINTERFACE, NUMBER(1)));
    ASK(DO(RELEASEINTERFACE, NUMBER(64)));
    ASK(DO(GETDRIVER, memset(data, 0, 4)));
    ASK(to_driver(0, USBDEVFS_DISCONNECT));
    ASK(to_driver(1, USBDEVFS_DISCONNECT));
    ASK(to_driver(0, USBDEVFS_CONNECT));
    ASK(take_over(1, 0));
    ASK(take_over(0, 0));
    ASK(take_over(0, USBDEVFS_DISCONNECT_CLAIM_EXCEPT_DRIVER));
    ASK(DO(GETDRIVER, memset(data, 0, 4)) ? -1 : strcmp(data + 4, "usbfs") == 0);
    ASK(to_driver(0, USBDEVFS_CONNECT));
    ASK(to_driver(0, USBDEVFS_RESET));

    int holder = device;
    device = open(NODE, O_RDWR);
    ASK(DO(CLAIMINTERFACE, NUMBER(0)));
    ASK(DO(SETCONFIGURATION, NUMBER(1)));
    ASK(DO(DROP_PRIVILEGES, NUMBER(0)));
    ASK(DO(CLAIMINTERFACE, NUMBER(0)));
    ASK(take_over(0, 0));
    ASK(to_driver(0, USBDEVFS_DISCONNECT));
    ASK(DO(RESET, 0));
    close(device);
    device = holder;
    ASK(DO(RELEASEINTERFACE, NUMBER(0)));
}

static void unconfigured(void)
{
    ASK(DO(SETCONFIGURATION, NUMBER(2)));
    ASK(DO(SETCONFIGURATION, NUMBER(-1)));
    show("1-1/bConfigurationValue");
    show("1-1:1.0/bInterfaceClass");
    ASK(DO(CLAIMINTERFACE, NUMBER(0)));
    ASK(setting(0, 0));
    ASK(bulk(OUT, 1, LONG));
    ASK(DO(CLEAR_HALT, NUMBER(IN)));
    ASK(to_driver(0, USBDEVFS_CONNECT));
    ASK(control(USB_DIR_IN | USB_RECIP_INTERFACE, USB_REQ_GET_STATUS, 0, 0, 2, LONG));
    ASK(control(USB_DIR_IN | USB_RECIP_ENDPOINT, USB_REQ_GET_STATUS, 0, IN, 2, LONG));
    ASK(control(USB_DIR_IN, USB_REQ_GET_STATUS, 0, 0, 2, LONG));
    ASK(DO(SETCONFIGURATION, NUMBER(1)));
}

static void bad_arguments(void)
{
    ASK(control(USB_RECIP_INTERFACE, USB_REQ_SET_INTERFACE, BULK_SETTING, 0, 0, LONG));
    show("1-1:1.0/bAlternateSetting");
    ASK(bulk(OUT, 1, LONG));
    ASK(submit(OUT, 1, 0));
    ASK(setting(0, 4));
    ASK(setting(1, 0));
    ASK(setting(0, BULK_SETTING));
    show("1-1:1.0/bAlternateSetting");
    ASK(bulk(0x03, 1, LONG));
    ASK(bulk(0x12, 1, LONG));
    ASK(bulk(OUT, 1 << 30, LONG));
    ASK(bulk(OUT, -1, LONG));
    ASK(DO(RESETEP, NUMBER(0x03)));
    ASK(control(USB_DIR_IN, USB_REQ_GET_DESCRIPTOR, 0x100, 0, 4097, LONG));
    ASK(control(USB_DIR_IN | USB_RECIP_ENDPOINT, USB_REQ_GET_STATUS, 0, 0x06, 2, LONG));
    ASK(submit(IN, -1, 0));
    ASK(submit(IN, INT_MAX, 0));
    ASK(submit(IN, 1 << 30, 0));
    ASK(submit(IN, 512, USBDEVFS_URB_ISO_ASAP));
    ASK(submit(IN, 512, 0x100));
    ASK(submit(0, 8, 0));
    ASK(DO(SUBMITURB, make(USBDEVFS_URB_TYPE_INTERRUPT, IN, 512, 0)));
    ASK(DO(SUBMITURB, make(USBDEVFS_URB_TYPE_CONTROL, IN, 512, 0)));
    ASK(DO(SUBMITURB, make(USBDEVFS_URB_TYPE_CONTROL, 0, 7, 0)));
    ASK(DO(SUBMITURB, make(4, IN, 512, 0)));
    ASK(submit_packets(IN, 1, 8));
    ASK(DO(DISCARDURB, latest));
}

static void transfers(void)
{
    ASK(control(VENDOR_OUT, UNKNOWN, 0, 0, 0, LONG));
    ASK(control(VENDOR_OUT, NEVER_ANSWER, 0, 0, 0, SHORT));
    ASK(bulk(IN, 512, SHORT));
    strcpy(data, "there and back");
    ASK(bulk(OUT, 15, LONG));
    memset(data, 0, 15);
    ASK(bulk(IN, 512, LONG) == 15 && strcmp(data, "there and back") == 0);
    ASK(bulk(OUT, 4, LONG));
    ASK(bulk(IN, 2, LONG));
    ASK(control(USB_RECIP_ENDPOINT, USB_REQ_SET_FEATURE, 0, IN, 0, LONG));
    ASK(bulk(IN, 512, LONG));
    ASK(setting(0, BULK_SETTING));
    ASK(control(USB_DIR_IN | USB_RECIP_ENDPOINT, USB_REQ_GET_STATUS, 0, IN, 2, LONG) == 2 ? data[0] : -1);

    char *mapped = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, device, 0);
    char *other = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, device, 0);
    ASK(mapped == MAP_FAILED || other == MAP_FAILED ? -1 : 0);
    ASK(mmap(NULL, 1 << 30, PROT_READ, MAP_SHARED, device, 0) == MAP_FAILED ? -1 : 0);
    if (mapped != MAP_FAILED && other != MAP_FAILED) {
        make(USBDEVFS_URB_TYPE_BULK, OUT, 7, 0)->buffer = strcpy(mapped, "mapped");
        DO(SUBMITURB, latest);
        reap("from a mapping");
        make(USBDEVFS_URB_TYPE_BULK, IN, 512, 0)->buffer = other;
        ASK(other[0] + DO(SUBMITURB, latest));
        reap("into a mapping");
        ASK(strcmp(other, "mapped") == 0);
    }

    ASK(submit(IN, 512, USBDEVFS_URB_SHORT_NOT_OK));
    ASK(submit(IN, 512, USBDEVFS_URB_BULK_CONTINUATION));
    bulk(OUT, 3, LONG);
    reap("short");
    reap("its continuation");
    ASK(submit(IN, 512, USBDEVFS_URB_BULK_CONTINUATION));
}

static void ignore(int signal)
{
    (void)signal;
}

static void waking(void)
{
    struct epoll_event event = { .events = EPOLLOUT | EPOLLET };
    int epoll = epoll_create1(0);
    ASK(epoll_ctl(epoll, EPOLL_CTL_ADD, device, &event));
    ASK(events(0));
    for (int i = 0; i < 2; i++) {
        submit(OUT, 1, 0);
        ASK(epoll_wait(epoll, &event, 1, LONG));
        ASK(epoll_wait(epoll, &event, 1, SHORT));
        ASK(bulk(IN, 512, LONG));
    }
    ASK(events(0));
    reap("first");
    reap("second");
    ASK(DO(REAPURBNDELAY, data));

    sigset_t signals;
    siginfo_t signal;
    sigemptyset(&signals);
    sigaddset(&signals, SIGUSR1);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    make(USBDEVFS_URB_TYPE_BULK, IN, 512, 0)->signr = SIGUSR1;
    ASK(DO(SUBMITURB, latest));
    ASK(DO(DISCARDURB, latest));
    ASK(sigtimedwait(&signals, &signal, &(struct timespec){ .tv_sec = 1 }));
    ASK(signal.si_code == SI_ASYNCIO && signal.si_addr == latest);
    ASK(-signal.si_errno);
    reap("discarded");

    sigaction(SIGALRM, &(struct sigaction){ .sa_handler = ignore, .sa_flags = SA_RESTART }, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){ { .tv_usec = 50000 }, { .tv_usec = 50000 } }, NULL);
    reap("under a signal");
    setitimer(ITIMER_REAL, &(struct itimerval){ 0 }, NULL);
}

static void endings(void)
{
    submit(IN, 512, 0);
    submit(IN, 512, 0);
    ASK(setting(0, BULK_SETTING));
    reap("by a setting");
    reap("by a setting");
    submit(IN, 512, 0);
    ASK(DO(RELEASEINTERFACE, NUMBER(0)));
    reap("by a release");
    show("1-1:1.0/bAlternateSetting");

    ASK(setting(0, ISOCHRONOUS_SETTING));
    ASK(control(VENDOR_OUT, USE_ISOCHRONOUS, 0, 0, 0, LONG));
    ASK(submit(IN, 512, 0));
    ASK(submit_packets(IN, 0, 8));
    ASK(submit_packets(IN, 129, 8));
    ASK(submit_packets(IN, 1, 513));
    ASK(submit_packets(IN, 1, 1 << 20));
    ASK(submit_packets(IN, 4, 512));
    reap("empty packets");

    submit(0x88, 512, 0);
    ASK(DO(RESET, 0));
    reap("by a reset");
    ASK(DO(RELEASEINTERFACE, NUMBER(0)));
}

static void leaving(void)
{
    sigset_t signals;
    siginfo_t signal;
    sigemptyset(&signals);
    sigaddset(&signals, SIGUSR1);
    ASK(DO(DISCSIGNAL, &(struct usbdevfs_disconnectsignal){ SIGUSR1, data }));
    control(VENDOR_OUT, LEAVE_AND_RETURN, 0, 0, 0, LONG);
    ASK(sigtimedwait(&signals, &signal, &(struct timespec){ .tv_sec = LONG / 1000 }));
    ASK(signal.si_addr == data ? signal.si_errno : -1);
    ASK(events(LONG) & POLLERR);
    reap("once it has left");
    ASK(DO(GET_SPEED, 0));
    ASK(read(device, data, 1));
}

int main(void)
{
    setvbuf(stdout, NULL, _IOLBF, 0);
    sysfs();
    node();
    claims();
    unconfigured();
    bad_arguments();
    transfers();
    waking();
    endings();
    leaving();
    return 0;
}
