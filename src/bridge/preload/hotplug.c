/* Gives a program that listens for the kernel's device events those of the bridge. */

#include "preload.h"

#include <string.h>
#include <sys/socket.h>

#include <linux/netlink.h>

enum { KERNEL_GROUP = 1 };

WRAPPER int socket(int domain, int type, int protocol)
{
    if (domain == AF_NETLINK && protocol == NETLINK_KOBJECT_UEVENT && bridge_folder())
        return subscribe((struct request){ .function = MONITOR }, type);
    return REAL(socket)(domain, type, protocol);
}

WRAPPER int bind(int fd, __CONST_SOCKADDR_ARG address, socklen_t length)
{
    return is_connected_to_bridge(fd) ? 0 : REAL(bind)(fd, address, length);
}

/* Listeners drop an event unless its address and its credentials are the kernel's. */
static void sign_as_kernel(struct msghdr *message)
{
    struct sockaddr_nl kernel = { .nl_family = AF_NETLINK, .nl_groups = KERNEL_GROUP };
    memcpy(message->msg_name, &kernel, sizeof kernel);
    message->msg_namelen = sizeof kernel;

    for (struct cmsghdr *item = CMSG_FIRSTHDR(message); item; item = CMSG_NXTHDR(message, item)) {
        if (item->cmsg_type == SCM_CREDENTIALS && item->cmsg_len == CMSG_LEN(sizeof(struct ucred)))
            memset(CMSG_DATA(item), 0, sizeof(struct ucred));
    }
}

WRAPPER ssize_t recvmsg(int fd, struct msghdr *message, int flags)
{
    bool wants_sender = message->msg_name && message->msg_namelen >= sizeof(struct sockaddr_nl);
    ssize_t length = REAL(recvmsg)(fd, message, flags);
    if (length > 0 && wants_sender && is_connected_to_bridge(fd))
        sign_as_kernel(message);
    return length;
}
