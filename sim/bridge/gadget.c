/* Firmware for the bridge's tests. It keeps the default descriptors, returns each packet from
 * EP1 OUT on EP1 IN and from EP2 on EP6, and serves a few vendor requests. */

#include <stdbool.h>

#include "../../src/firmware/example/fx2.h"

XDATA_REGISTER(0xE601) IFCONFIG;
XDATA_REGISTER(0xE612) EP2CFG;
XDATA_REGISTER(0xE614) EP6CFG;
XDATA_REGISTER(0xE618) EP2FIFOCFG;
XDATA_REGISTER(0xE61A) EP6FIFOCFG;
XDATA_REGISTER(0xE684) USBFRAMEH;
XDATA_REGISTER(0xE685) USBFRAMEL;
XDATA_REGISTER(0xE690) EP2BCH;
XDATA_REGISTER(0xE691) EP2BCL;
XDATA_REGISTER(0xE698) EP6BCH;
XDATA_REGISTER(0xE699) EP6BCL;
XDATA_REGISTER(0xF000) EP2FIFOBUF[512];
XDATA_REGISTER(0xF800) EP6FIFOBUF[512];

__sfr __at(0xAA) EP2468STAT;
#define EP6F 0x20
#define EP2E 0x01

enum { GET_FRAME = 0x10, USE_SLAVE_FIFO, USE_ISOCHRONOUS, LEAVE_AND_RETURN, NEVER_ANSWER };

static bool uses_slave_fifo;

static void pause(void)
{
    for (volatile uint8_t rounds = 255; rounds; rounds--)
        ;
}

static void arm_out_endpoints(void)
{
    EP1OUTBC = 0;
    EP2BCL = 0x80;
    EP2BCL = 0x80;
}

static void use_slave_fifo(void)
{
    uses_slave_fifo = true;
    IFCONFIG = 0xE3; /* Synchronous slave FIFO, on the internal 48 MHz, which is also put out. */
    EP2FIFOCFG = 0x11; /* AUTOOUT, 16 bits. */
    EP6FIFOCFG = 0x09; /* AUTOIN, 16 bits. */
}

static void use_isochronous(void)
{
    EP2CFG = 0x92;
    EP6CFG = 0xD2;
}

static void leave_and_return(void)
{
    pause(); /* For the status stage. */
    pause();
    USBCS |= DISCON;
    for (uint8_t i = 0; i != 16; i++)
        pause();
    USBCS &= ~DISCON;
}

static void serve_request(void)
{
    uint8_t request = SETUPDAT.request;

    USBIRQ = SUDAV;
    switch (request) {
    case GET_FRAME:
        do {
            EP0BUF[0] = USBFRAMEL;
            EP0BUF[1] = USBFRAMEH;
        } while (EP0BUF[0] != USBFRAMEL);
        EP0BCL = 2;
        break;
    case USE_SLAVE_FIFO: use_slave_fifo(); break;
    case USE_ISOCHRONOUS: use_isochronous(); break;
    case LEAVE_AND_RETURN: break;
    case NEVER_ANSWER: return;
    default: EP0CS = HSNAK | STALL; return;
    }
    EP0CS = HSNAK;
    if (request == LEAVE_AND_RETURN)
        leave_and_return();
}

static void echo_ep1(void)
{
    uint8_t length = EP1OUTBC;

    for (uint8_t i = 0; i != length; i++)
        EP1INBUF[i] = EP1OUTBUF[i];
    EP1INBC = length;
    EP1OUTBC = 0;
}

static void echo_ep2(void)
{
    uint16_t length = EP2BCH << 8 | EP2BCL;

    for (uint16_t i = 0; i != length; i++)
        EP6FIFOBUF[i] = EP2FIFOBUF[i];
    EP6BCH = length >> 8;
    EP6BCL = length & 0xFF;
    EP2BCL = 0x80;
}

void main(void)
{
    CPUCS = CLKSPD_48MHZ;
    arm_out_endpoints();
    for (;;) {
        if (USBIRQ & SUDAV)
            serve_request();
        if (!((EP1OUTCS | EP1INCS) & BUSY))
            echo_ep1();
        if (!uses_slave_fifo && !(EP2468STAT & (EP2E | EP6F)))
            echo_ep2();
    }
}
