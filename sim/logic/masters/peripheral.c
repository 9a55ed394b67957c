/* Firmware for peripheral.v: the GPIF moves each packet from EP2 to the device and back into EP6. */
#include "registers.h"

#define DONE 0x80
#define WRITE_EP2 0x00
#define READ_EP6 0x06

/* CTL0 = write, CTL1 = read, CTL2 = output enable, all active low. One word per pass. */
static const __code unsigned char waveforms[64] = {
    /* FIFO read. 0: wait for RDY0. 1: read strobe. 2: the word is on the bus. 3: sample, to idle. */
    0x08, 0x01, 0x01, 0x3F, 0x01, 0x01, 0x01, 0x07, /* length or branch */
    0x01, 0x00, 0x00, 0x03, 0x00, 0x00, 0x00, 0x00, /* opcode */
    0x07, 0x01, 0x03, 0x07, 0x07, 0x07, 0x07, 0x07, /* output */
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x3F, /* logic */
    /* FIFO write. 0: wait for RDY1. 1: data and write strobe. 2: next word, to idle. */
    0x08, 0x01, 0x3F, 0x01, 0x01, 0x01, 0x01, 0x07,
    0x01, 0x02, 0x07, 0x00, 0x00, 0x00, 0x00, 0x00,
    0x07, 0x06, 0x07, 0x07, 0x07, 0x07, 0x07, 0x07,
    0x09, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x3F,
};

static void move_packet(unsigned char trigger)
{
    GPIFTCB1 = 0x01;      SYNCDELAY; /* 256 words */
    GPIFTCB0 = 0x00;      SYNCDELAY;
    GPIFTRIG = trigger;   SYNCDELAY;
    while (!(GPIFTRIG & DONE)) {
    }
}

void main(void)
{
    unsigned char i;

    CPUCS = 0x10; /* 48 MHz */

    IFCONFIG = 0xE2;      SYNCDELAY; /* GPIF, IFCLK driven at 48 MHz */
    GPIFABORT = 0xFF;
    GPIFREADYCFG = 0x40; /* RDY is synchronous */
    GPIFCTLCFG = 0x00;
    GPIFIDLECS = 0x00;
    GPIFIDLECTL = 0x07;
    GPIFWFSELECT = 0xE4;
    FLOWSTATE = 0x00;
    for (i = 0; i < sizeof waveforms; i++)
        WAVEDATA[i] = waveforms[i];

    GPIFTCB3 = 0x00;      SYNCDELAY;
    GPIFTCB2 = 0x00;      SYNCDELAY;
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

    for (;;) {
        while (EP24FIFOFLGS & 0x02) { /* EP2 empty */
        }
        move_packet(WRITE_EP2);
        while (EP68FIFOFLGS & 0x01) { /* EP6 full */
        }
        move_packet(READ_EP6);
    }
}
