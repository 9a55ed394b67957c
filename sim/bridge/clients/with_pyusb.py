"""Uses gadget.c through pyusb. Runs the case that its argument names."""

import errno
import random
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import usb.core

USE_SLAVE_FIFO, LEAVE_AND_RETURN, UNKNOWN = 0x11, 0x13, 0x15
VENDOR_OUT = 0x40


def find() -> usb.core.Device:
    return usb.core.find(idVendor=0x04B4, idProduct=0x8613)


def open_device() -> usb.core.Device:
    device = find()
    device.set_configuration()
    device.set_interface_altsetting(0, 1)
    return device


def error_of(action: Callable[[], object]) -> int | None:
    try:
        action()
    except usb.core.USBError as error:
        return error.errno
    return None


def loopback() -> None:
    device = open_device()
    device.ctrl_transfer(VENDOR_OUT, USE_SLAVE_FIFO)
    data = random.Random(1).randbytes(4 << 20)
    block = 1 << 20
    starts = range(0, len(data), block)
    with ThreadPoolExecutor(1) as writer:
        writes = [writer.submit(device.write, 0x02, data[at : at + block]) for at in starts]
        returned = b"".join(device.read(0x86, block) for _ in starts)
    assert sum(write.result() for write in writes) == len(data)
    assert returned == data


def errors() -> None:
    device = open_device()
    assert error_of(lambda: device.ctrl_transfer(VENDOR_OUT, UNKNOWN)) == errno.EPIPE

    device.ctrl_transfer(0x02, 3, 0, 0x81)  # SET_FEATURE(ENDPOINT_HALT)
    assert error_of(lambda: device.read(0x81, 512)) == errno.EPIPE
    device.clear_halt(0x81)

    start = time.monotonic()
    assert error_of(lambda: device.read(0x81, 512, timeout=10)) == errno.ETIMEDOUT
    assert 0.0099 < time.monotonic() - start < 0.012

    device.write(0x01, b"still there")
    assert bytes(device.read(0x81, 512)) == b"still there"

    # On hardware too, a transfer that is under way may fail before the hub reports the unplug.
    device.ctrl_transfer(VENDOR_OUT, LEAVE_AND_RETURN)
    assert error_of(lambda: device.read(0x81, 512)) in (errno.ENODEV, errno.EIO)
    time.sleep(0.001)
    assert error_of(lambda: device.read(0x81, 512)) == errno.ENODEV
    assert find() is None


{"loopback": loopback, "errors": errors}[sys.argv[1]]()
