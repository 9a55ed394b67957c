/* A comment with a number says how often its line runs. */
extern unsigned char total;
void add(unsigned char amount);
void never(void);

static void step(unsigned char i) /* 5 */
{
    if (i & 1)                    /* 5 */
        total ^= 0x10;            /* 2 */
    else
        add(i);                   /* 3 */
}

void main(void)                   /* 1 */
{
    for (unsigned char i = 0; i < 5; i++) {
        if (total == 0xEE)        /* 5 */
            never();              /* 0 */
        step(i);                  /* 5 */
    }
    total = 1000 / (total + 1);   /* 1 */
    for (;;)
        ;
}
