/* The example's USB descriptors. */

#ifndef DESCRIPTORS_H
#define DESCRIPTORS_H

#include <stdint.h>

enum { DEVICE = 1, CONFIGURATION, STRING, INTERFACE, ENDPOINT, QUALIFIER, OTHER_SPEED };
enum { EP1_OUT = 0x01, EP1_IN = 0x81 };
enum { LANGUAGES, MANUFACTURER, PRODUCT };

#define WORD(value) (value) & 0xFF, (value) >> 8

/* USB 2.0, classes given per interface, 64 bytes on EP0. */
#define DEVICE_KIND WORD(0x0200), 0, 0, 0, 64

#define BULK_ENDPOINT(address, packet_size) 7, ENDPOINT, address, 2, WORD(packet_size), 0

/* Bus-powered, 100 mA, with one vendor-specific interface. */
#define CONFIGURATION_TREE(type, packet_size) { \
    9, type, WORD(32), 1, 1, 0, 0x80, 50,       \
    9, INTERFACE, 0, 0, 2, 0xFF, 0, 0, 0,       \
    BULK_ENDPOINT(EP1_OUT, packet_size),        \
    BULK_ENDPOINT(EP1_IN, packet_size) }

/* The setup data pointer needs even addresses, so this address and every size are even.
 * At high speed USB allows only 512 as a bulk packet size, although EP1 holds 64 bytes. */
const __code __at(0x0120) struct {
    uint8_t device[18], qualifier[10];
    uint8_t configuration[2][32], other_speed[2][32]; /* Now at full speed, now at high speed. */
    uint16_t languages[2], manufacturer[8], product[9];
} descriptors = {
    /* 1209:0001 is the test ID of pid.codes, for use on one's own desk only. */
    { 18, DEVICE, DEVICE_KIND, WORD(0x1209), WORD(0x0001), WORD(0x0100),
      MANUFACTURER, PRODUCT, 0, 1 },
    { 10, QUALIFIER, DEVICE_KIND, 1, 0 },
    { CONFIGURATION_TREE(CONFIGURATION, 64), CONFIGURATION_TREE(CONFIGURATION, 512) },
    { CONFIGURATION_TREE(OTHER_SPEED, 512), CONFIGURATION_TREE(OTHER_SPEED, 64) },
    { STRING << 8 | 4, 0x0409 },
    { STRING << 8 | 16, 's', 'o', 'f', 't', 'f', 'x', '2' },
    { STRING << 8 | 18, 'E', 'P', '1', ' ', 'e', 'c', 'h', 'o' },
};

#endif
