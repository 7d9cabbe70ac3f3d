// For any AVR. Lights S1 of an LC75853, then lights as many display bits as a pressed key's number.
// CE is PB0, CL PB1 and DI PB3. DO is bit DO of port DO_PORT.
#include <avr/io.h>
#include <util/delay.h>

#ifdef VECTOR
#include <avr/interrupt.h>
#include <avr/sleep.h>
#endif

static uint8_t exchange(uint8_t value) {
  for (uint8_t n = 0; n < 8; n++) {
    if (value & 1) PORTB |= _BV(3); else PORTB &= ~_BV(3);
    _delay_us(2);
    PORTB |= _BV(1);
    _delay_us(2);
    value >>= 1;
    if (DO_PORT & _BV(DO)) value |= 0x80;
    PORTB &= ~_BV(1);
  }
  return value;
}

static void show(uint32_t bits) {
  static const uint8_t DD[] = {0x00, 0x80, 0x40};
  for (uint8_t part = 0; part < 3; part++) {
    exchange(0x42);
    PORTB |= _BV(0);
    for (uint8_t n = 0; n < 6; n++, bits >>= 8) exchange(bits);
    exchange(DD[part]);
    PORTB &= ~_BV(0);
  }
}

static void answer(void) {
  uint32_t keys = 0;
  exchange(0x43);
  PORTB |= _BV(0);
  for (uint8_t n = 0; n < 32; n += 8) keys |= (uint32_t)exchange(0) << n;
  PORTB &= ~_BV(0);
  show((keys & ~1UL) - 1);  // KD1 is in bit 1.
}

#ifdef VECTOR
ISR(VECTOR) {
  answer();
  AFTER;
}
#endif

int main(void) {
  DDRB = _BV(0) | _BV(1) | _BV(3);
  show(7);
#ifdef VECTOR
  ENABLE;
  sei();
  for (;;) sleep_mode();
#else
  for (;;) {
    if (!(DO_PORT & _BV(DO))) answer();
  }
#endif
}
