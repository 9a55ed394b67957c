/* The client's side of a call to the bridge.
 *
 * Each call has a connection of its own. The bridge reads and writes the caller's memory through
 * it, as a kernel would, so that only the bridge needs to know what the arguments point to.
 */

#include "preload.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

/* As `Order` in exec/preloaded.rs. */
enum { PEEK, POKE, RETURN };

struct order {
    int64_t kind;
    int64_t value; /* An address, or the result. */
    int64_t length;
};

static struct sockaddr_un bridge_address(void)
{
    struct sockaddr_un address = { .sun_family = AF_UNIX };
    snprintf(address.sun_path, sizeof address.sun_path, "%s/socket", bridge_folder());
    return address;
}

static bool put(int connection, const void *data, size_t length)
{
    return TEMP_FAILURE_RETRY(send(connection, data, length, MSG_NOSIGNAL)) == (ssize_t)length;
}

static bool get(int connection, void *data, size_t length)
{
    return TEMP_FAILURE_RETRY(recv(connection, data, length, 0)) == (ssize_t)length;
}

/* A descriptor that comes with the order becomes its value. */
static bool get_order(int connection, struct order *order)
{
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))];
    struct iovec data = { order, sizeof *order };
    struct msghdr message = {
        .msg_iov = &data, .msg_iovlen = 1, .msg_control = control, .msg_controllen = sizeof control
    };
    ssize_t length = TEMP_FAILURE_RETRY(REAL(recvmsg)(connection, &message, MSG_CMSG_CLOEXEC));
    if (length != sizeof *order)
        return false;

    const struct cmsghdr *rights = CMSG_FIRSTHDR(&message);
    if (message.msg_flags & MSG_CTRUNC) {
        order->value = -EMFILE;
    } else if (rights) {
        int fd;
        memcpy(&fd, CMSG_DATA(rights), sizeof fd);
        order->value = fd;
    }
    return true;
}

/* Returns the result, or an error number negated. */
static int64_t converse(int connection, const struct request *request)
{
    struct sockaddr_un address = bridge_address();
    if (TEMP_FAILURE_RETRY(connect(connection, (struct sockaddr *)&address, sizeof address)) < 0
        || !put(connection, request, sizeof *request))
        return -ENODEV;

    struct order order = { 0 };
    while (get_order(connection, &order)) {
        if (order.kind == RETURN)
            return order.value;
        void *memory = (void *)(uintptr_t)order.value;
        size_t size = order.length;
        if (order.kind == PEEK ? !put(connection, memory, size) : !get(connection, memory, size))
            return errno == EFAULT ? -EFAULT : -ENODEV;
    }
    return -ENODEV;
}

static int64_t call_on_new_connection(struct request *request, int flags, bool keep)
{
    int saved = errno;
    int connection = REAL(socket)(AF_UNIX, SOCK_SEQPACKET | flags, 0);
    if (connection < 0)
        return -1;
    struct stat64 status;
    if (keep && fstat64(connection, &status) == 0)
        request->file = status.st_ino;

    /* The functions that are replaced are no cancellation points. */
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    int64_t result = converse(connection, request);
    if (keep && result >= 0)
        result = connection;
    else
        close(connection);
    pthread_setcancelstate(cancel_state, NULL);

    errno = result < 0 ? (int)-result : saved;
    return result < 0 ? -1 : result;
}

int64_t call(struct request request)
{
    return call_on_new_connection(&request, SOCK_CLOEXEC, false);
}

int subscribe(struct request request, int socket_flags)
{
    int fd = call_on_new_connection(&request, socket_flags & SOCK_CLOEXEC, true);
    if (fd >= 0 && socket_flags & SOCK_NONBLOCK)
        fcntl(fd, F_SETFL, O_NONBLOCK);
    return fd;
}

bool is_connected_to_bridge(int fd)
{
    if (!bridge_folder())
        return false;
    int saved = errno;
    struct sockaddr_un bridge = bridge_address(), peer = { 0 };
    socklen_t length = sizeof peer;
    bool has_peer = getpeername(fd, (struct sockaddr *)&peer, &length) == 0;
    errno = saved;
    return has_peer && memcmp(&peer, &bridge, sizeof peer) == 0;
}
