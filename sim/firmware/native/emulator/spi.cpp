// The SPI master. simavr's own takes 100 us for any byte, and leaves the pins alone.
#include <simavr/avr_spi.h>

#include "emulator.h"

namespace lc758xx {
namespace {

// The bits of SPCR and SPSR.
constexpr int SPE = 64, DORD = 32, MSTR = 16, CPOL = 8, CPHA = 4, SPR = 3, WCOL = 64, SPI2X = 1;
constexpr int DIVIDERS[] = {4, 16, 64, 128};
constexpr int IDLE = -1, EDGES = 16;

avr_spi_t *spi;
int sck_pin, mosi_pin, miso_pin;
// The number of SCK's edges so far in this byte.
int edges = IDLE;
bool mosi, clock_active;
uint8_t sending, receiving, received;

int control() { return avr->data[spi->r_spcr]; }
int role() { return spi ? control() & (SPE | MSTR) : 0; }
int place(int bit) { return control() & DORD ? bit : 7 - bit; }

avr_cycle_count_t step(avr_t *, avr_cycle_count_t when, void *) {
  set_time(when);
  // Half periods since the first bit went out, which with CPHA is at the first edge.
  const int phase = edges - bool(control() & CPHA);
  if (phase > 0 && phase % 2) receiving |= read_pin(miso_pin) << place(phase / 2);
  clock_active = edges % 2;
  update_pin(sck_pin);
  if (phase >= 0 && phase < EDGES && phase % 2 == 0) {
    mosi = sending >> place(phase / 2) & 1;
    update_pin(mosi_pin);
  }
  if (edges++ < EDGES) {
    return when + (DIVIDERS[control() & SPR] >> (avr->data[spi->r_spsr] & SPI2X)) / 2;
  }
  edges = IDLE;
  received = receiving;
  avr_raise_interrupt(avr, &spi->spi);
  return 0;
}

void clear_flags() {
  avr_clear_interrupt(avr, &spi->spi);
  avr->data[spi->r_spsr] &= SPI2X;
}

void write_data(avr_t *, avr_io_addr_t, uint8_t value, void *) {
  if (edges != IDLE) {
    avr->data[spi->r_spsr] |= WCOL;
    return;
  }
  clear_flags();
  if (role() != (SPE | MSTR)) return;
  sending = value;
  receiving = edges = 0;
  avr_cycle_timer_register(avr, 1, step, nullptr);
}

uint8_t read_data(avr_t *, avr_io_addr_t, void *) {
  clear_flags();
  return received;
}

void write_control(avr_t *, avr_io_addr_t address, uint8_t value, void *) {
  avr->data[address] = value;
  mark_pins_stale();
}

void write_status(avr_t *, avr_io_addr_t address, uint8_t value, void *) {
  avr->data[address] = (avr->data[address] & ~SPI2X) | (value & SPI2X);
}

}  // namespace

void connect_spi() {
  if (!next_number()) return;
  sck_pin = next_number(), mosi_pin = next_number(), miso_pin = next_number();
  spi = peripherals<avr_spi_t>("spi").at(0);
  on_write(spi->r_spdr, write_data);
  on_read(spi->r_spdr, read_data);
  on_write(spi->r_spcr, write_control);
  on_write(spi->r_spsr, write_status);
}

void reset_spi() {
  edges = IDLE;
  clock_active = false;
}

bool spi_level(int pin, bool otherwise) {
  if (role() != (SPE | MSTR)) return otherwise;
  if (pin == sck_pin) return clock_active != bool(control() & CPOL);
  return pin == mosi_pin ? mosi : otherwise;
}

bool is_spi_slave() { return role() == SPE; }

}  // namespace lc758xx
