#!/bin/busybox sh
# shellcheck shell=dash
# The guest's first process. The kernel's log goes to the first serial port, and results to the second.
/bin/busybox --install -s /bin
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs dev /dev
stty -F /dev/ttyS1 raw
for module in e1000 usb-common usbcore usbip-core vhci-hcd; do
    insmod "/modules/$module.ko"
done
ip link set eth0 up
ip address add 10.0.2.15/24 dev eth0

# attach PORT: imports the device of that server, and sets `node`.
attach() {
    usbip --tcp-port "$1" attach -r 10.0.2.100 -b 1-1
    for _ in $(seq 600); do
        [ -e /sys/bus/usb/devices/1-1:1.0 ] && break
        sleep 0.1
    done
    node=/dev/bus/usb/001/$(printf %03d "$(cat /sys/bus/usb/devices/1-1/devnum)")
}

attach 3240
probe | sed 's/^/probe /' >/dev/ttyS1
while [ -e /sys/bus/usb/devices/1-1 ]; do sleep 0.1; done

attach 3241
insmod /modules/usbtest.ko alt=3
{
    # Bulk and control. Tests 14 and 21 need the requests of Linux's own gadget.
    usbtest "$node" 1024 1 2 3 4 5 6 7 8 9 10 11 12 13 17 18 19 20 24 27 28 29
    # Isochronous and interrupt.
    usbtest "$node" 512 15 16 22 23 25 26
} | sed 's/^/usbtest /' >/dev/ttyS1
echo "done" >/dev/ttyS1
poweroff -f
