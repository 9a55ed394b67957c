/* Work for SDCC's code generator and library, whose results go to external memory. */

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static volatile __xdata __at(0xE600) uint8_t CPUCS;
static volatile __xdata __at(0xDFFF) uint8_t FINISH;
static __xdata __at(0x4000) char results[0x1000];

#define COUNT 12

static __xdata char *__xdata cursor;
static __xdata uint32_t state;
static __xdata int16_t numbers[COUNT];

static uint32_t next(void)
{
    state ^= state << 13;
    state ^= state >> 17;
    state ^= state << 5;
    return state;
}

static void put(uint32_t value)
{
    for (int8_t shift = 28; shift >= 0; shift -= 4)
        *cursor++ = "0123456789abcdef"[value >> shift & 15];
    *cursor++ = ' ';
}

static uint32_t crc32(const char *text)
{
    uint32_t crc = 0xFFFFFFFF;

    while (*text) {
        crc ^= (uint8_t)*text++;
        for (uint8_t bit = 0; bit < 8; bit++)
            crc = crc & 1 ? crc >> 1 ^ 0xEDB88320 : crc >> 1;
    }
    return ~crc;
}

static uint16_t fibonacci(uint8_t n) __reentrant
{
    return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
}

static int compare(const void *left, const void *right) __reentrant
{
    return *(const int16_t *)left / 2 - *(const int16_t *)right / 2;
}

static uint32_t operate(uint8_t operation, uint32_t a, uint32_t b)
{
    switch (operation) {
    case 0: return a * b;
    case 1: return a / (b >> 20 | 1);
    case 2: return (int32_t)a % (int16_t)(b | 1);
    case 3: return (int32_t)a >> (b & 31);
    case 4: return (int8_t)a * (int8_t)b;
    case 5: return (uint8_t)a / (uint8_t)(b | 1);
    case 6: return (int32_t)a < (int32_t)b;
    default: return (uint32_t)(sqrtf(a) * 3.25f - (float)(b & 0xFF) / 7.0f);
    }
}

void main(void)
{
    CPUCS = 0x10;
    cursor = results;
    state = 1;
    put(crc32("123456789"));
    put(fibonacci(12));
    for (uint8_t i = 0; i < 16; i++) {
        uint32_t a = next();
        put(operate(i % 8, a, next()));
    }
    for (uint8_t i = 0; i < COUNT; i++)
        numbers[i] = next();
    qsort(numbers, COUNT, sizeof numbers[0], compare);
    for (uint8_t i = 0; i < COUNT; i++)
        cursor += sprintf(cursor, "%d ", numbers[i]);
    put(strlen(results));
    FINISH = 1;
    for (;;)
        ;
}
