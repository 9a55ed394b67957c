/* Firmware for asynchronous.v: asynchronous 8-bit slave FIFOs on the internal 48 MHz clock. */
#include "registers.h"

void main(void)
{
    CPUCS = 0x10; /* 48 MHz */
    IOA = 0x00;   /* PA0 low: the logic is in reset */
    OEA = 0x01;

    IFCONFIG = 0xCB;      SYNCDELAY;
    PINFLAGSCD = 0xE8;    SYNCDELAY; /* FLAGC = EP2 empty, FLAGD = EP6 full */
    PORTACFG = 0x80;      SYNCDELAY; /* PA7 is FLAGD */
    FIFOPINPOLAR = 0x00;  SYNCDELAY;
    EP4FIFOCFG = 0x00;    SYNCDELAY; /* no endpoint is 16 bits wide, so port D stays free */
    EP8FIFOCFG = 0x00;    SYNCDELAY;
    REVCTL = 0x03;        SYNCDELAY;
    EP2CFG = 0xA2;        SYNCDELAY; /* bulk OUT, 2 x 512 */
    EP6CFG = 0xE2;        SYNCDELAY; /* bulk IN, 2 x 512 */

    /* Reset and arm in manual mode, while the host gets NAKs. */
    FIFORESET = 0x80;     SYNCDELAY;
    EP2FIFOCFG = 0x00;    SYNCDELAY;
    EP6FIFOCFG = 0x00;    SYNCDELAY;
    FIFORESET = 0x82;     SYNCDELAY;
    FIFORESET = 0x86;     SYNCDELAY;
    OUTPKTEND = 0x82;     SYNCDELAY;
    OUTPKTEND = 0x82;     SYNCDELAY;
    EP6AUTOINLENH = 0x02; SYNCDELAY;
    EP6AUTOINLENL = 0x00; SYNCDELAY;
    EP2FIFOCFG = 0x10;    SYNCDELAY; /* AUTOOUT, 8 bits */
    EP6FIFOCFG = 0x08;    SYNCDELAY; /* AUTOIN, 8 bits */
    FIFORESET = 0x00;     SYNCDELAY;

    IOA = 0x01;
    for (;;) {
    }
}
