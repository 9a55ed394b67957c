/* Uses usbfs directly, on gadget.c, and checks for the answers that Linux gives. */

#include "check.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <linux/netlink.h>
#include <linux/usb/ch9.h>
#include <linux/usbdevice_fs.h>

enum { GET_FRAME = 0x10, USE_ISOCHRONOUS = 0x12, LEAVE_AND_RETURN, NEVER_ANSWER, UNKNOWN };
enum { BULK_SETTING = 1, INTERRUPT_SETTING, ISOCHRONOUS_SETTING };
enum { VENDOR_OUT = 0x40, VENDOR_IN = 0xC0, TIMEOUT = 50 };

static const char NODE[] = "/dev/bus/usb/001/002";
static int device;

static int select_setting(unsigned setting)
{
    return ioctl(device, USBDEVFS_SETINTERFACE, &(struct usbdevfs_setinterface){ 0, setting });
}

static void open_with(unsigned setting)
{
    device = open(NODE, O_RDWR);
    CHECK(device >= 0);
    CHECK_EQUAL(select_setting(setting), 0);
}

static int control(int type, int request, int value, int index, void *data, int length, int timeout)
{
    struct usbdevfs_ctrltransfer transfer = { type, request, value, index, length, timeout, data };
    return ioctl(device, USBDEVFS_CONTROL, &transfer);
}

static int command(int request)
{
    return control(VENDOR_OUT, request, 0, 0, NULL, 0, TIMEOUT);
}

static int bulk(unsigned endpoint, void *data, unsigned length, unsigned timeout)
{
    struct usbdevfs_bulktransfer transfer = { endpoint, length, timeout, data };
    return ioctl(device, USBDEVFS_BULK, &transfer);
}

static void check_echo(unsigned out, unsigned in)
{
    char text[512];
    CHECK_EQUAL(bulk(out, "echo", 4, TIMEOUT), 4);
    CHECK_EQUAL(bulk(in, text, sizeof text, TIMEOUT), 4);
    CHECK(memcmp(text, "echo", 4) == 0);
}

static struct usbdevfs_urb *new_urb(int type, int endpoint, int length, unsigned flags)
{
    struct usbdevfs_urb *urb = calloc(1, sizeof *urb + 32 * sizeof *urb->iso_frame_desc);
    CHECK(urb);
    *urb = (struct usbdevfs_urb){ .type = type, .endpoint = endpoint, .flags = flags,
                                  .buffer = calloc(1, length), .buffer_length = length };
    return urb;
}

static struct usbdevfs_urb *submit_bulk(int endpoint, int length, unsigned flags)
{
    struct usbdevfs_urb *urb = new_urb(USBDEVFS_URB_TYPE_BULK, endpoint, length, flags);
    CHECK_EQUAL(ioctl(device, USBDEVFS_SUBMITURB, urb), 0);
    return urb;
}

static struct usbdevfs_urb *reap(void)
{
    struct usbdevfs_urb *urb = NULL;
    CHECK_EQUAL(ioctl(device, USBDEVFS_REAPURB, &urb), 0);
    return urb;
}

#define CHECK_REAPS(urb, error, length)             \
    do {                                            \
        CHECK(reap() == urb);                       \
        CHECK_EQUAL(-urb->status, error);           \
        CHECK_EQUAL(urb->actual_length, length);    \
    } while (0)

static int events(void)
{
    struct pollfd polled = { .fd = device, .events = POLLOUT };
    poll(&polled, 1, 0);
    return polled.revents;
}

static void node(void)
{
    uint8_t all[256], asked[18];
    open_with(0);
    CHECK_EQUAL(read(device, all, sizeof all), 18 + 171);
    CHECK_EQUAL(read(device, all, sizeof all), 0);
    CHECK_EQUAL(control(USB_DIR_IN, USB_REQ_GET_DESCRIPTOR, 0x100, 0, asked, 18, TIMEOUT), 18);
    CHECK(memcmp(all, asked, 18) == 0);
    CHECK_EQUAL(lseek(device, 19, SEEK_SET), 19);
    CHECK_EQUAL(read(device, all, 1), 1);
    CHECK_EQUAL(all[0], USB_DT_CONFIG);

    struct usbdevfs_connectinfo info;
    CHECK_EQUAL(ioctl(device, USBDEVFS_CONNECTINFO, &info), 0);
    CHECK_EQUAL(info.devnum, 2);
    CHECK_EQUAL(ioctl(device, USBDEVFS_GET_SPEED), USB_SPEED_HIGH);
    CHECK_FAILS(ioctl(device, USBDEVFS_GETDRIVER, &(struct usbdevfs_getdriver){ .interface = 1 }),
                ENODATA);
    CHECK_FAILS(open("/dev/bus/usb/001/003", O_RDWR), ENOENT);
    CHECK_FAILS(open("/sys/bus/usb/devices/1-1/devnum", O_WRONLY), EACCES);
}

static int frame(void)
{
    uint16_t number = 0;
    CHECK_EQUAL(control(VENDOR_IN, GET_FRAME, 0, 0, &number, 2, TIMEOUT), 2);
    return number;
}

static void time_outs(void)
{
    char data[512];
    open_with(BULK_SETTING);
    int before = frame();
    usleep(10000);
    CHECK_RANGE((frame() - before) & 0x7FF, 10, 12);

    CHECK_LASTS(3000, CHECK_FAILS(control(VENDOR_OUT, NEVER_ANSWER, 0, 0, NULL, 0, 3), ETIMEDOUT));
    CHECK_LASTS(3000, CHECK_FAILS(bulk(0x86, data, sizeof data, 3), ETIMEDOUT));
    check_echo(0x02, 0x86);
}

static void bad_requests(void)
{
    char data[8];
    open_with(0);
    CHECK_FAILS(bulk(0x02, data, 1, TIMEOUT), EINVAL); /* It is in another setting. */
    CHECK_FAILS(bulk(0x03, data, 1, TIMEOUT), ENOENT);
    CHECK_FAILS(select_setting(4), EINVAL);
    CHECK_FAILS(ioctl(device, USBDEVFS_CLAIMINTERFACE, &(unsigned){ 1 }), ENOENT);
    CHECK_EQUAL(select_setting(BULK_SETTING), 0);
    CHECK_FAILS(bulk(0x02, NULL, 1, TIMEOUT), EFAULT);
    CHECK_FAILS(bulk(0x02, data, 1 << 30, TIMEOUT), ENOMEM);
    CHECK_FAILS(control(VENDOR_IN, GET_FRAME, 0, 0, NULL, 2, TIMEOUT), EFAULT);
    CHECK_FAILS(ioctl(device, USBDEVFS_SUBMITURB, NULL), EFAULT);
    CHECK_FAILS(ioctl(device, USBDEVFS_SUBMITURB, new_urb(USBDEVFS_URB_TYPE_ISO, 0x86, 8, 0)),
                EINVAL);
    CHECK_FAILS(ioctl(device, USBDEVFS_DISCARDURB, data), EINVAL);
    CHECK_FAILS(ioctl(device, _IO('U', 99)), ENOTTY);
    check_echo(0x02, 0x86);
}

static void queues(void)
{
    open_with(BULK_SETTING);
    struct usbdevfs_urb *first = submit_bulk(0x86, 512, 0), *second = submit_bulk(0x86, 512, 0);
    struct usbdevfs_urb *third = submit_bulk(0x86, 1024, 0), *none;
    usleep(500);
    CHECK_EQUAL(events(), 0);
    CHECK_FAILS(ioctl(device, USBDEVFS_REAPURBNDELAY, &none), EAGAIN);
    CHECK_EQUAL(ioctl(device, USBDEVFS_DISCARDURB, second), 0);
    CHECK_EQUAL(events(), POLLOUT);
    CHECK_REAPS(second, ENOENT, 0);
    CHECK_EQUAL(events(), 0);

    /* A cancelled transfer keeps the packets that it has. */
    static char data[512 + 5] = "first";
    CHECK_EQUAL(bulk(0x02, data, 5, TIMEOUT), 5);
    CHECK_REAPS(first, 0, 5);
    CHECK(memcmp(first->buffer, "first", 5) == 0);
    CHECK_EQUAL(bulk(0x02, data, 512, TIMEOUT), 512);
    usleep(5000);
    CHECK_EQUAL(ioctl(device, USBDEVFS_DISCARDURB, third), 0);
    CHECK_REAPS(third, ENOENT, 512);
    CHECK(memcmp(third->buffer, data, 512) == 0);
}

static void packet_ends(void)
{
    open_with(BULK_SETTING);
    struct usbdevfs_urb *out = submit_bulk(0x02, 512, USBDEVFS_URB_ZERO_PACKET);
    CHECK_REAPS(out, 0, 512);
    struct usbdevfs_urb *in = submit_bulk(0x86, 1024, 0);
    CHECK_REAPS(in, 0, 512);

    CHECK_EQUAL(bulk(0x02, "short", 5, TIMEOUT), 5);
    in = submit_bulk(0x86, 512, USBDEVFS_URB_SHORT_NOT_OK);
    CHECK_REAPS(in, EREMOTEIO, 5);

    char data[2];
    CHECK_EQUAL(bulk(0x02, "long", 4, TIMEOUT), 4);
    CHECK_FAILS(bulk(0x86, data, sizeof data, TIMEOUT), EOVERFLOW);
}

static void halts(void)
{
    char data[512];
    open_with(BULK_SETTING);
    CHECK_FAILS(command(UNKNOWN), EPIPE);
    check_echo(0x02, 0x86); /* Leaves both toggles at DATA1. */
    CHECK_EQUAL(control(USB_RECIP_ENDPOINT, USB_REQ_SET_FEATURE, 0, 0x86, NULL, 0, TIMEOUT), 0);
    CHECK_FAILS(bulk(0x86, data, sizeof data, TIMEOUT), EPIPE);
    CHECK_EQUAL(ioctl(device, USBDEVFS_CLEAR_HALT, &(unsigned){ 0x86 }), 0);
    check_echo(0x02, 0x86);
}

static int configuration_in_sysfs(void)
{
    int value = 0;
    FILE *file = fopen("/sys/bus/usb/devices/1-1/bConfigurationValue", "r");
    CHECK(file);
    int count = fscanf(file, "%d", &value);
    fclose(file);
    return count == 1 ? value : 0;
}

static void configurations(void)
{
    open_with(BULK_SETTING);
    check_echo(0x01, 0x81);
    CHECK_FAILS(ioctl(device, USBDEVFS_SETCONFIGURATION, &(int){ -1 }), EBUSY);
    CHECK_EQUAL(ioctl(device, USBDEVFS_RELEASEINTERFACE, &(unsigned){ 0 }), 0);
    CHECK_FAILS(ioctl(device, USBDEVFS_SETCONFIGURATION, &(int){ 2 }), EINVAL);
    CHECK_EQUAL(ioctl(device, USBDEVFS_SETCONFIGURATION, &(int){ -1 }), 0);
    CHECK_EQUAL(configuration_in_sysfs(), 0);
    CHECK_FAILS(bulk(0x01, "x", 1, TIMEOUT), ESRCH);
    CHECK_EQUAL(ioctl(device, USBDEVFS_SETCONFIGURATION, &(int){ 1 }), 0);
    CHECK_EQUAL(configuration_in_sysfs(), 1);

    CHECK_EQUAL(select_setting(INTERRUPT_SETTING), 0);
    struct usbdevfs_urb *in = new_urb(USBDEVFS_URB_TYPE_INTERRUPT, 0x81, 64, 0);
    CHECK_EQUAL(ioctl(device, USBDEVFS_SUBMITURB, in), 0);
    CHECK_EQUAL(bulk(0x01, "ping", 4, TIMEOUT), 4);
    CHECK_REAPS(in, 0, 4);
    CHECK(memcmp(in->buffer, "ping", 4) == 0);
}

static void reset(void)
{
    open_with(BULK_SETTING);
    check_echo(0x01, 0x81);
    struct usbdevfs_urb *pending = submit_bulk(0x81, 512, 0);
    CHECK_EQUAL(ioctl(device, USBDEVFS_RESET), 0);
    CHECK(reap() == pending && pending->status != 0);

    uint8_t value = 0;
    CHECK_EQUAL(control(USB_DIR_IN, USB_REQ_GET_CONFIGURATION, 0, 0, &value, 1, TIMEOUT), 1);
    CHECK_EQUAL(value, 1);
    CHECK_EQUAL(select_setting(BULK_SETTING), 0);
    check_echo(0x01, 0x81);
}

static struct usbdevfs_urb *submit_isochronous(int endpoint, int packets, int size)
{
    struct usbdevfs_urb *urb =
        new_urb(USBDEVFS_URB_TYPE_ISO, endpoint, packets * size, USBDEVFS_URB_ISO_ASAP);
    urb->number_of_packets = packets;
    for (int i = 0; i < packets; i++) {
        urb->iso_frame_desc[i].length = size;
        memset((char *)urb->buffer + i * size, endpoint & USB_DIR_IN ? 0 : 'a' + i, size);
    }
    CHECK_EQUAL(ioctl(device, USBDEVFS_SUBMITURB, urb), 0);
    return urb;
}

static void isochronous(void)
{
    open_with(ISOCHRONOUS_SETTING);
    CHECK_EQUAL(command(USE_ISOCHRONOUS), 0);
    struct usbdevfs_urb *in = submit_isochronous(0x86, 16, 100);
    struct usbdevfs_urb *out = submit_isochronous(0x02, 4, 3);
    CHECK_REAPS(out, 0, 12);
    CHECK_REAPS(in, 0, 12);
    CHECK_EQUAL(in->error_count, 0);

    char joined[13] = "";
    for (int i = 0; i < 16; i++)
        strncat(joined, (char *)in->buffer + i * 100, in->iso_frame_desc[i].actual_length);
    CHECK(strcmp(joined, "aaabbbcccddd") == 0);
}

static void sharing(void)
{
    open_with(BULK_SETTING);
    int other = open(NODE, O_RDWR), original = device;
    CHECK_FAILS(ioctl(other, USBDEVFS_CLAIMINTERFACE, &(unsigned){ 0 }), EBUSY);
    device = dup(original);
    close(original);
    check_echo(0x01, 0x81);

    /* The claim and the transfer last until the last process that has the file is gone. */
    submit_bulk(0x81, 512, 0);
    pid_t child = fork();
    if (child == 0)
        _exit(pause());
    close(device);
    CHECK_FAILS(ioctl(other, USBDEVFS_CLAIMINTERFACE, &(unsigned){ 0 }), EBUSY);
    kill(child, SIGKILL);
    wait(NULL);
    device = other;
    CHECK_EQUAL(select_setting(BULK_SETTING), 0);
    check_echo(0x01, 0x81);
}

/* Accepts an event on the terms of a libusb that is built without libudev. */
static void check_event(int monitor, const char *action, const char *number)
{
    char text[1024];
    _Alignas(struct cmsghdr) char credentials[CMSG_SPACE(sizeof(struct ucred))];
    struct sockaddr_nl sender;
    struct msghdr message = { &sender, sizeof sender, &(struct iovec){ text, sizeof text }, 1,
                              credentials, sizeof credentials, 0 };
    ssize_t length = recvmsg(monitor, &message, 0);
    CHECK(length > 0 && sender.nl_pid == 0 && sender.nl_groups == 1);
    CHECK_EQUAL(((struct ucred *)CMSG_DATA(CMSG_FIRSTHDR(&message)))->uid, 0);
    CHECK(memmem(text, length, action, strlen(action) + 1));
    CHECK(memmem(text, length, number, strlen(number) + 1));
}

static void unplugging(void)
{
    int monitor = socket(AF_NETLINK, SOCK_RAW, NETLINK_KOBJECT_UEVENT);
    struct sockaddr_nl kernel = { .nl_family = AF_NETLINK, .nl_groups = 1 };
    CHECK_EQUAL(bind(monitor, (struct sockaddr *)&kernel, sizeof kernel), 0);
    CHECK_EQUAL(setsockopt(monitor, SOL_SOCKET, SO_PASSCRED, &(int){ 1 }, sizeof(int)), 0);

    open_with(BULK_SETTING);
    struct usbdevfs_urb *pending = submit_bulk(0x86, 512, 0);
    CHECK_EQUAL(command(LEAVE_AND_RETURN), 0);
    check_event(monitor, "ACTION=remove", "DEVNUM=002");
    CHECK(events() & POLLERR);
    CHECK(reap() == pending && (pending->status == -ESHUTDOWN || pending->status == -EPROTO));
    CHECK_FAILS(ioctl(device, USBDEVFS_REAPURB, &pending), ENODEV);
    CHECK_FAILS(open(NODE, O_RDWR), ENOENT);

    check_event(monitor, "ACTION=add", "DEVNUM=003");
    CHECK_FAILS(command(UNKNOWN), ENODEV);
    device = open("/dev/bus/usb/001/003", O_RDWR);
    CHECK_FAILS(command(UNKNOWN), EPIPE);
}

MAIN(CASE(node), CASE(time_outs), CASE(bad_requests), CASE(queues), CASE(packet_ends), CASE(halts),
     CASE(configurations), CASE(reset), CASE(isochronous), CASE(sharing), CASE(unplugging))
