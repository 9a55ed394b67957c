/* Leaves the bus and counts a variable down for ever at 12 MHz, as firmware does while it waits to
 * renumerate.
 *
 * idle.ihx is made with SDCC 4.2 by: sdcc -mmcs51 idle.c
 */
volatile __xdata __at(0xE680) unsigned char USBCS;
#define DISCON 0x08

void main(void)
{
    volatile unsigned int count;
    for (;;) {
        count = 200;
        while (--count)
            ;
        /* Only now, so that the request that started the CPU has ended. */
        USBCS |= DISCON;
    }
}
