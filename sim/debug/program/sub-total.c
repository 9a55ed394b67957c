/* SDCC spells this file's name with an underscore. */
unsigned char total;

void nothing(void) __naked
{
}

void never(void)               /* 0 */
{
    total = 0;                 /* 0 */
}                              /* 0 */

void add(unsigned char amount) /* 3 */
{
    total += amount;           /* 3 */
}                              /* 3 */
