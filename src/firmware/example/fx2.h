/* The FX2 registers that the example uses, under the names in Cypress's manual. */

#ifndef FX2_H
#define FX2_H

#include <stdint.h>

#define XDATA_REGISTER(address) volatile __xdata __at(address) uint8_t

XDATA_REGISTER(0xE600) CPUCS;
#define CLKSPD_48MHZ 0x10
#define CLKOE 0x02

XDATA_REGISTER(0xE65C) USBIE;
XDATA_REGISTER(0xE65D) USBIRQ; /* Writing 1 clears a request. */
#define URES 0x10
#define SUDAV 0x01

XDATA_REGISTER(0xE668) INTSETUP;
#define AV2EN 0x08

XDATA_REGISTER(0xE680) USBCS;
#define HSM 0x80
#define DISCON 0x08
#define RENUM 0x02

XDATA_REGISTER(0xE683) TOGCTL;
#define TOGCTL_R 0x20
#define TOGCTL_IN 0x10

XDATA_REGISTER(0xE687) FNADDR;

/* Writing a byte count hands the buffer to the USB side. */
XDATA_REGISTER(0xE68B) EP0BCL;
XDATA_REGISTER(0xE68D) EP1OUTBC;
XDATA_REGISTER(0xE68F) EP1INBC;

XDATA_REGISTER(0xE6A0) EP0CS;
XDATA_REGISTER(0xE6A1) EP1OUTCS;
XDATA_REGISTER(0xE6A2) EP1INCS;
#define HSNAK 0x80 /* Writing 1 lets the status stage complete. */
#define BUSY 0x02
#define STALL 0x01

XDATA_REGISTER(0xE6B3) SUDPTRH;
XDATA_REGISTER(0xE6B4) SUDPTRL; /* Writing it sends the descriptor at that even address. */

volatile __xdata __at(0xE6B8) struct {
    uint8_t request_type, request;
    uint8_t value_low, value_high;
    uint8_t index_low, index_high;
    uint16_t length;
} SETUPDAT;

XDATA_REGISTER(0xE740) EP0BUF[64];
XDATA_REGISTER(0xE780) EP1OUTBUF[64];
XDATA_REGISTER(0xE7C0) EP1INBUF[64];

__sfr __at(0x91) EXIF;
#define USBINT 0x10

__sbit __at(0xAF) EA;
__sbit __at(0xE8) EUSB;

#endif
