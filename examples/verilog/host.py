"""Asks sampler.v for 10 MiB of its test pattern, and checks every byte. It needs pyusb."""

import sys
import time

import usb.core

PACKET_BYTES = 512
PACKETS = 20480
TEST_PATTERN = 0x8000
EP2_OUT, EP6_IN = 0x02, 0x86


def pattern(size: int) -> bytes:
    """What the sampler's shift register gives, from its start."""
    period, word = bytearray(), 1
    for _ in range(0xFFFF):
        period += word.to_bytes(2, "little")
        word = word >> 1 ^ (0xB400 if word & 1 else 0)
    return bytes(period * (size // len(period) + 1))[:size]


def main() -> None:
    device = usb.core.find(idVendor=0x04B4, idProduct=0x8613)
    if device is None:
        sys.exit("there is no FX2")
    device.set_configuration()
    device.set_interface_altsetting(0, 1)
    expected = pattern(PACKETS * PACKET_BYTES)

    device.write(EP2_OUT, (TEST_PATTERN | PACKETS).to_bytes(2, "little"))
    start = time.monotonic()
    received = bytes(device.read(EP6_IN, len(expected), timeout=2000))
    seconds = time.monotonic() - start
    if received != expected:
        pairs = enumerate(zip(received, expected))
        first = next((at for at, (got, due) in pairs if got != due), len(received))
        sys.exit(f"the stream is wrong from byte {first} on")
    print(f"{len(received)} bytes are right, at {len(received) / seconds / 1e6:.1f} MB/s")


main()
