/* The firmware of `softfx2 selftest`. It keeps the default descriptors, and uses EP2 and EP6 in
 * their first alternate setting. It touches no pin. `sdcc -mmcs51 firmware.c` gives firmware.ihx. */

#include "../firmware/example/fx2.h"

XDATA_REGISTER(0xE604) FIFORESET;
XDATA_REGISTER(0xE60B) REVCTL;
XDATA_REGISTER(0xE612) EP2CFG;
XDATA_REGISTER(0xE613) EP4CFG;
XDATA_REGISTER(0xE614) EP6CFG;
XDATA_REGISTER(0xE615) EP8CFG;
XDATA_REGISTER(0xE618) EP2FIFOCFG;
XDATA_REGISTER(0xE61A) EP6FIFOCFG;
XDATA_REGISTER(0xE649) OUTPKTEND;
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

#define SYNCDELAY __asm__("nop\n\tnop\n\tnop\n\tnop")

enum { BUFFERS = 4, SKIP_EP2 = 0x82 };

/* Vendor requests, as in mod.rs. The first three choose what the endpoints do. */
enum { LOOP_BACK = 0x10, SOURCE, SINK, GET_COUNTS };

static uint8_t mode;
static uint16_t packet_size, packets, bad_packets;

static void start(uint8_t wanted)
{
    mode = wanted;
    packets = bad_packets = 0;
    packet_size = USBCS & HSM ? 512 : 64;
    FIFORESET = 0x80; SYNCDELAY;
    FIFORESET = 0x82; SYNCDELAY;
    FIFORESET = 0x86; SYNCDELAY;
    for (uint8_t i = 0; i != BUFFERS; i++) {
        OUTPKTEND = SKIP_EP2; SYNCDELAY;
    }
    FIFORESET = 0x00; SYNCDELAY;
}

static void serve_request(void)
{
    uint8_t request = SETUPDAT.request;

    USBIRQ = SUDAV;
    if (request == GET_COUNTS) {
        do {
            EP0BUF[0] = USBFRAMEL;
            EP0BUF[1] = USBFRAMEH;
        } while (EP0BUF[0] != USBFRAMEL);
        EP0BUF[2] = packets & 0xFF;
        EP0BUF[3] = packets >> 8;
        EP0BUF[4] = bad_packets & 0xFF;
        EP0BUF[5] = bad_packets >> 8;
        EP0BCL = 6;
    } else {
        start(request);
    }
    EP0CS = HSNAK;
}

static void send(uint16_t length)
{
    EP6BCH = length >> 8; SYNCDELAY;
    EP6BCL = length & 0xFF; SYNCDELAY;
}

static void loop_back(void)
{
    uint16_t length = EP2BCH << 8 | EP2BCL;

    for (uint16_t i = 0; i != length; i++)
        EP6FIFOBUF[i] = EP2FIFOBUF[i];
    send(length);
    OUTPKTEND = SKIP_EP2; SYNCDELAY;
}

/* The CPU could not fill packets at the rate of USB. So each buffer keeps its pattern, and only the
 * packet's number is new. */
static void fill_buffers(void)
{
    for (packets = 0; packets != BUFFERS; packets++) {
        for (uint16_t i = 0; i != packet_size; i++)
            EP6FIFOBUF[i] = i + (i >> 8) + 0x55 * packets;
        EP6FIFOBUF[0] = packets;
        EP6FIFOBUF[1] = 0;
        send(packet_size);
    }
}

static void source(void)
{
    EP6FIFOBUF[0] = packets & 0xFF;
    EP6FIFOBUF[1] = packets >> 8;
    send(packet_size);
    packets++;
}

/* Nor could it read them, so it checks their numbers. */
static void sink(void)
{
    if (EP2FIFOBUF[0] != (uint8_t)packets || EP2FIFOBUF[1] != (uint8_t)(packets >> 8))
        bad_packets++;
    OUTPKTEND = SKIP_EP2; SYNCDELAY;
    packets++;
}

void main(void)
{
    CPUCS = (CPUCS & CLKOE) | CLKSPD_48MHZ;
    REVCTL = 0x03; SYNCDELAY;
    EP4CFG = 0x20; SYNCDELAY; /* Not valid. */
    EP8CFG = 0x60; SYNCDELAY;
    EP2CFG = 0xA0; SYNCDELAY; /* Bulk, four buffers of 512 bytes. */
    EP6CFG = 0xE0; SYNCDELAY;
    EP2FIFOCFG = 0x00; SYNCDELAY;
    EP6FIFOCFG = 0x00; SYNCDELAY;
    for (;;) {
        if (USBIRQ & SUDAV) {
            serve_request();
            if (mode == SOURCE && packets == 0)
                fill_buffers();
        }
        if (mode == SOURCE && !(EP2468STAT & EP6F))
            source();
        if (mode == SINK && !(EP2468STAT & EP2E))
            sink();
        if (mode == LOOP_BACK && !(EP2468STAT & (EP2E | EP6F)))
            loop_back();
    }
}
