/* A macro chooses the mistake that it makes. */
#include "lc758xx.h"

enum { CE = 2, CL, DI, DO };

static void send(int byte) {
    for (int bit = 0; bit < 8; bit++) {
        lc758xx_set_pin(DI, byte >> bit & 1);
        lc758xx_set_pin(CL, 1);
        lc758xx_set_pin(CL, 0);
    }
}

static void start(int address) {
    lc758xx_set_pin(CE, 0);
    lc758xx_delay_us(200);
    send(address);
    lc758xx_set_pin(CE, 1);
}

int main(void) {
#if defined NOTHING_SENT
    for (int pin = CE; pin <= DI; pin++) lc758xx_set_pin(pin, 0);
    lc758xx_delay_ms(1000);
#endif
    start(0x42);
    send(0x80);
#if defined CE_LEFT_HIGH
    lc758xx_delay_ms(1000);
#endif
    start(0x42);
    send(0x3F);
    send(0x91);
    lc758xx_set_pin(CE, 0);
    lc758xx_delay_ms(30);

    start(0x43);
    for (int bit = 0; bit < 32; bit++) {
        lc758xx_delay_ns(2000);
        if (bit >= 2) lc758xx_read_pin(DO); /* The first keys have gone by. */
        lc758xx_set_pin(CL, 1);
        lc758xx_delay_ns(2000);
        lc758xx_set_pin(CL, 0);
    }
    lc758xx_set_pin(CE, 0);
    return 0;
}
