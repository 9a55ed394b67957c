/* Firmware for registered.v: synchronous 16-bit slave FIFOs, with IFCLK driven at 48 MHz. */
#include "registers.h"

void main(void)
{
    CPUCS = 0x10; /* 48 MHz */
    IOA = 0x00;   /* PA0 low: the logic is in reset */
    OEA = 0x01;

    IFCONFIG = 0xE3;      SYNCDELAY;
    PINFLAGSAB = 0xE8;    SYNCDELAY; /* FLAGA = EP2 empty, FLAGB = EP6 full */
    FIFOPINPOLAR = 0x00;  SYNCDELAY;
    REVCTL = 0x03;        SYNCDELAY;
    EP2CFG = 0xA2;        SYNCDELAY; /* bulk OUT, 2 x 512 */
    EP6CFG = 0xE2;        SYNCDELAY; /* bulk IN, 2 x 512 */

    /* Reset and arm in manual mode, while the host gets NAKs. */
    FIFORESET = 0x80;     SYNCDELAY;
    EP2FIFOCFG = 0x01;    SYNCDELAY;
    EP6FIFOCFG = 0x01;    SYNCDELAY;
    FIFORESET = 0x82;     SYNCDELAY;
    FIFORESET = 0x86;     SYNCDELAY;
    OUTPKTEND = 0x82;     SYNCDELAY;
    OUTPKTEND = 0x82;     SYNCDELAY;
    EP6AUTOINLENH = 0x02; SYNCDELAY;
    EP6AUTOINLENL = 0x00; SYNCDELAY;
    EP2FIFOCFG = 0x11;    SYNCDELAY; /* AUTOOUT, 16 bits */
    EP6FIFOCFG = 0x09;    SYNCDELAY; /* AUTOIN, 16 bits */
    FIFORESET = 0x00;     SYNCDELAY;

    IOA = 0x01;
    for (;;) {
    }
}
