// Starts an LC75853 through the SPI port and reads its keys. DD is then 00 if they were KEY_BITS.
// The pins are bits of port B, and CE is the SS pin.
#include <avr/io.h>
#include <util/delay.h>

static uint8_t exchange(uint8_t value) {
  SPDR = value;
  loop_until_bit_is_set(SPSR, SPIF);
  return SPDR;
}

static uint8_t transfer(uint8_t address, uint8_t count, uint8_t last) {
  uint8_t seen = 0;
  exchange(address);
  PORTB |= _BV(SS);
  while (count--) seen |= exchange(count ? 0 : last);
  PORTB &= ~_BV(SS);
  return seen;
}

int main(void) {
  SPCR = _BV(SPE) | _BV(MSTR) | _BV(DORD) | _BV(SPR1) | MODE << CPHA;
  DDRB = _BV(SS) | _BV(SCK) | _BV(MOSI);
  transfer(0x42, 7, 0x00);
  transfer(0x42, 7, 0x80);
  transfer(0x42, 7, 0x40);
  _delay_ms(30);
  transfer(0x42, 7, transfer(0x43, 4, 0) == KEY_BITS ? 0x00 : 0x80);
  for (;;) {}
}
