/* Firmware for usbtest. It keeps the default descriptors, drops all that comes, and sends zeros.
 * The endpoints are those of the third alternate setting, which has every type. */

#include "../../src/firmware/example/fx2.h"

XDATA_REGISTER(0xE612) EP2CFG;
XDATA_REGISTER(0xE614) EP6CFG;
XDATA_REGISTER(0xE691) EP2BCL;
XDATA_REGISTER(0xE695) EP4BCL;
XDATA_REGISTER(0xE698) EP6BCH;
XDATA_REGISTER(0xE699) EP6BCL;
XDATA_REGISTER(0xE69C) EP8BCH;
XDATA_REGISTER(0xE69D) EP8BCL;

__sfr __at(0xAA) EP2468STAT;
#define EP8F 0x80
#define EP6F 0x20
#define EP4E 0x04
#define EP2E 0x01

/* The buffers are zero from power-up, and nothing writes them. */
void main(void)
{
    CPUCS = CLKSPD_48MHZ;
    EP2CFG = 0x92;
    EP6CFG = 0xD2;
    EP1OUTBC = 0;
    for (uint8_t i = 0; i != 2; i++)
        EP2BCL = EP4BCL = 0x80;
    for (;;) {
        if (!(EP1OUTCS & BUSY))
            EP1OUTBC = 0;
        if (!(EP1INCS & BUSY))
            EP1INBC = sizeof EP1INBUF;
        if (!(EP2468STAT & EP2E))
            EP2BCL = 0x80;
        if (!(EP2468STAT & EP4E))
            EP4BCL = 0x80;
        if (!(EP2468STAT & EP6F)) {
            EP6BCH = 512 >> 8;
            EP6BCL = 0;
        }
        if (!(EP2468STAT & EP8F)) {
            EP8BCH = 512 >> 8;
            EP8BCL = 0;
        }
    }
}
