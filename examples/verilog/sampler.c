/* Firmware for sampler.v: it sets up the slave FIFO, and leaves USB to the default device.
 *
 *   sdcc -mmcs51 sampler.c
 */

#define REGISTER(address) volatile __xdata __at(address) unsigned char

REGISTER(0xE600) CPUCS;
REGISTER(0xE601) IFCONFIG;
REGISTER(0xE602) PINFLAGSAB;
REGISTER(0xE604) FIFORESET;
REGISTER(0xE60B) REVCTL;
REGISTER(0xE614) EP6CFG;
REGISTER(0xE615) EP8CFG;
REGISTER(0xE618) EP2FIFOCFG;
REGISTER(0xE61A) EP6FIFOCFG;
REGISTER(0xE649) OUTPKTEND;
REGISTER(0xE680) USBCS;
__sfr __at(0xB2) OEA;

/* A write, and the SYNCDELAY that the silicon needs after it. */
static void set(volatile __xdata unsigned char *address, unsigned char value)
{
    *address = value;
    __asm__("nop\nnop\nnop\nnop");
}

void main(void)
{
    USBCS &= ~0x02;         /* RENUM is set if this firmware is built in. */
    CPUCS = 0x10;           /* 48 MHz */
    set(&IFCONFIG, 0xE3);   /* Synchronous slave FIFO, with 48 MHz on IFCLK */
    set(&REVCTL, 0x03);
    set(&PINFLAGSAB, 0xE8); /* FLAGA is EP2's empty flag, and FLAGB is EP6's full flag. */
    set(&EP8CFG, 0x00);
    set(&EP6CFG, 0xE0);     /* Bulk IN, with four buffers */
    set(&FIFORESET, 0x80);
    set(&FIFORESET, 0x82);
    set(&FIFORESET, 0x86);
    set(&OUTPKTEND, 0x82);  /* Arms both of EP2's buffers. */
    set(&OUTPKTEND, 0x82);
    set(&EP2FIFOCFG, 0x11); /* AUTOOUT, 16 bits */
    set(&EP6FIFOCFG, 0x09); /* AUTOIN, 16 bits */
    set(&FIFORESET, 0x00);
    OEA = 0x01;             /* PA0 goes low, which starts the sampler. */
    for (;;) {
    }
}
