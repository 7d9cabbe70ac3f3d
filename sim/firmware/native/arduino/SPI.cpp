// The SPI library uses the SPI registers, so a sketch may mix it with direct register access.
#include "SPI.h"

#include "avr.h"

using namespace lc758xx;

SPIClass SPI;

namespace {

void set_control(uint8_t mask, uint8_t bits) {
  avr::finish_store();
  avr::write(SPCR, (SPCR & ~mask) | (bits & mask));
  spend_pin_time();
}

}  // namespace

void SPIClass::begin() {
  avr::finish_store();
  if (!avr::port_bit(SS, avr::DDR_ROLE)) avr::set_port_bit(SS, avr::PORT_ROLE, HIGH);
  pinMode(SS, OUTPUT);
  set_control(_BV(SPE) | _BV(MSTR), 0xFF);
  pinMode(SCK, OUTPUT);
  pinMode(MOSI, OUTPUT);
}

void SPIClass::end() { set_control(_BV(SPE), 0); }

void SPIClass::beginTransaction(SPISettings settings) {
  // The fastest clock that is not above the one asked for.
  constexpr uint8_t DIVIDERS[] = {
      SPI_CLOCK_DIV2,  SPI_CLOCK_DIV4,  SPI_CLOCK_DIV8,   SPI_CLOCK_DIV16,
      SPI_CLOCK_DIV32, SPI_CLOCK_DIV64, SPI_CLOCK_DIV128,
  };
  size_t step = 0;
  while (uint32_t(F_CPU / 2) >> step > settings.hz && step < sizeof DIVIDERS - 1) step++;
  avr::write(SPSR, DIVIDERS[step] >> 2);
  uint8_t order = settings.order == LSBFIRST ? _BV(DORD) : 0;
  uint8_t clock_bits = (settings.mode & SPI_MODE3) | (DIVIDERS[step] & 3);
  set_control(0xFF, _BV(SPE) | _BV(MSTR) | order | clock_bits);
}

void SPIClass::setBitOrder(uint8_t order) { set_control(_BV(DORD), order == LSBFIRST ? 0xFF : 0); }
void SPIClass::setDataMode(uint8_t mode) { set_control(SPI_MODE3, mode); }

void SPIClass::setClockDivider(uint8_t divider) {
  avr::write(SPSR, divider >> 2 & 1);
  set_control(3, divider);
}

uint8_t SPIClass::transfer(uint8_t sent) {
  avr::write(SPDR, sent);
  while (state.spi.busy) advance(avr::next_spi_event() - state.now);
  advance(375);  // Reading the result and returning.
  SPSR &= _BV(SPI2X);
  return state.spi.result;
}
