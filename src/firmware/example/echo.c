/* An FX2 firmware that renumerates, then returns each packet from EP1 OUT on EP1 IN.
 *
 * Build with SDCC 4.2:
 *   sdcc -mmcs51 --Werror --code-loc 0x200 --iram-size 64 --no-xinit-opt --acall-ajmp echo.c
 */

#include <stdbool.h>

#include "descriptors.h"
#include "fx2.h"

/* Interrupt handlers call functions, which therefore must not share their variables' space. */
#pragma nooverlay

enum {
    GET_STATUS = 0, CLEAR_FEATURE = 1, SET_FEATURE = 3, GET_DESCRIPTOR = 6,
    GET_CONFIGURATION = 8, SET_CONFIGURATION = 9, GET_INTERFACE = 10, SET_INTERFACE = 11,
};
enum { ENDPOINT_HALT = 0, TEST_MODE = 2 };
enum { TO_DEVICE, TO_INTERFACE, TO_ENDPOINT };
#define REQUEST_DIRECTION 0x80

static uint8_t configuration;

static bool send_descriptor(void)
{
    uint8_t high_speed = (USBCS & HSM) != 0;
    const __code void *descriptor;

    switch (SETUPDAT.value_high) {
    case DEVICE: descriptor = descriptors.device; break;
    case QUALIFIER: descriptor = descriptors.qualifier; break;
    case CONFIGURATION: descriptor = descriptors.configuration[high_speed]; break;
    case OTHER_SPEED: descriptor = descriptors.other_speed[high_speed]; break;
    case STRING:
        switch (SETUPDAT.value_low) {
        case LANGUAGES: descriptor = descriptors.languages; break;
        case MANUFACTURER: descriptor = descriptors.manufacturer; break;
        case PRODUCT: descriptor = descriptors.product; break;
        default: return false;
        }
        break;
    default: return false;
    }
    SUDPTRH = (uint16_t)descriptor >> 8;
    SUDPTRL = (uint16_t)descriptor & 0xFF;
    return true;
}

/* Answers with a number of one or two bytes. */
static bool send_number(uint8_t number, uint8_t size)
{
    EP0BUF[0] = number;
    EP0BUF[1] = 0;
    EP0BCL = size;
    return true;
}

/* Sets or clears an endpoint's halt. Either way it starts again with DATA0. */
static bool set_halt(uint8_t endpoint, uint8_t stall)
{
    if (endpoint == EP1_OUT) {
        EP1OUTCS = stall;
        TOGCTL = 1;
    } else if (endpoint == EP1_IN) {
        EP1INCS = stall;
        TOGCTL = TOGCTL_IN | 1;
    } else {
        return false;
    }
    TOGCTL |= TOGCTL_R;
    return true;
}

static bool restart_endpoints(void)
{
    return set_halt(EP1_OUT, 0) && set_halt(EP1_IN, 0);
}

static bool serve_device(uint8_t request, uint8_t value)
{
    switch (request) {
    case GET_STATUS: return send_number(0, 2);
    case GET_DESCRIPTOR: return send_descriptor();
    case GET_CONFIGURATION: return send_number(configuration, 1);
    case SET_FEATURE: return value == TEST_MODE; /* The chip does the rest. */
    case SET_CONFIGURATION:
        if (value > 1)
            return false;
        configuration = value;
        return restart_endpoints();
    default: return false;
    }
}

static bool serve_interface(uint8_t request, uint8_t value)
{
    if (!configuration || SETUPDAT.index_low != 0)
        return false;
    switch (request) {
    case GET_STATUS: return send_number(0, 2);
    case GET_INTERFACE: return send_number(0, 1);
    case SET_INTERFACE: return value == 0 && restart_endpoints();
    default: return false;
    }
}

static bool serve_endpoint(uint8_t request, uint8_t value)
{
    uint8_t endpoint = SETUPDAT.index_low;

    switch (request) {
    case GET_STATUS:
        if (endpoint == EP1_OUT)
            return send_number(EP1OUTCS & STALL, 2);
        if (endpoint == EP1_IN)
            return send_number(EP1INCS & STALL, 2);
        return (endpoint & ~REQUEST_DIRECTION) == 0 && send_number(0, 2);
    case CLEAR_FEATURE: return value == ENDPOINT_HALT && set_halt(endpoint, 0);
    case SET_FEATURE: return value == ENDPOINT_HALT && set_halt(endpoint, STALL);
    default: return false;
    }
}

/* False for a request that is to be stalled. The chip answers SET_ADDRESS by itself. */
static bool serve_request(void)
{
    uint8_t request = SETUPDAT.request, value = SETUPDAT.value_low;

    switch (SETUPDAT.request_type & ~REQUEST_DIRECTION) {
    case TO_DEVICE: return serve_device(request, value);
    case TO_INTERFACE: return serve_interface(request, value);
    case TO_ENDPOINT: return serve_endpoint(request, value);
    default: return false;
    }
}

/* The CPU's flag goes first: clearing the request raises it again if another one is waiting. */
inline void acknowledge(uint8_t request)
{
    EXIF &= ~USBINT;
    USBIRQ = request;
}

void on_setup_data(void) __interrupt
{
    acknowledge(SUDAV);
    EP0CS = serve_request() ? HSNAK : HSNAK | STALL;
}

void on_bus_reset(void) __interrupt
{
    acknowledge(URES);
    configuration = 0;
}

/* With AV2EN the chip replaces the low address byte of the jump at 0x0043 by the interrupt's
 * source, so that jump lands in a table of further jumps at the start of a page. */
void vectors(void) __naked
{
    __asm
        .area VECTORS (ABS, CODE)
        .org 0x0000
        ljmp __sdcc_gsinit_startup
        .org 0x0043
        ljmp 0x0100
        .org 0x0100
        ljmp _on_setup_data
        .org 0x0110
        ljmp _on_bus_reset
        .area CSEG (CODE)
    __endasm;
}

/* About 200 us at 48 MHz, which keeps simulations short. Firmware for a real host should stay
 * away for 10 ms or more. */
static void pause(void)
{
    for (volatile uint8_t rounds = 185; rounds; rounds--)
        ;
}

static void renumerate(void)
{
    /* After a boot from EEPROM no host has seen another device here. */
    if (!(USBCS & RENUM) || FNADDR) {
        USBCS |= DISCON | RENUM;
        pause();
    }
    USBIRQ = SUDAV | URES;
    USBIE = SUDAV | URES;
    INTSETUP = AV2EN;
    EUSB = 1;
    EA = 1;
    USBCS &= ~DISCON;
}

static void echo_packet(void)
{
    uint8_t length;

    EP1OUTBC = 0;
    while ((EP1OUTCS | EP1INCS) & BUSY)
        ;
    length = EP1OUTBC;
    for (uint8_t i = 0; i != length; i++)
        EP1INBUF[i] = EP1OUTBUF[i];
    EP1INBC = length;
}

void main(void)
{
    CPUCS = CLKSPD_48MHZ | CLKOE;
    renumerate();
    for (;;)
        echo_packet();
}
