// The SPI port as a master. It shifts while the firmware runs on, as the real one does.
#include "avr.h"

namespace lc758xx::avr {
namespace {

// Step 0 is the start, and each later one an edge of the clock. SPIF is set FLAG_CYCLES after the
// last edge, which is the time that the fastest polling loop needs to exit.
constexpr int EDGES = 16, FLAG_CYCLES = 3;

int cycles_per_half_bit() {
  constexpr int DIVIDERS[] = {4, 16, 64, 128};
  return DIVIDERS[SPCR & 3] / (SPSR & _BV(SPI2X) ? 4 : 2);
}

}  // namespace

bool is_spi_master() { return SPCR & _BV(SPE) && SPCR & _BV(MSTR); }

void configure_spi() {
  if (!is_spi_master()) state.spi.busy = false;
  if (!state.spi.busy) state.spi.sck = SPCR & _BV(CPOL);
  for (int pin = MOSI_PIN; pin <= SCK_PIN; pin++) refresh_pin(pin);
}

void start_spi(uint8_t sent) {
  auto &spi = state.spi;
  if (spi.busy) SPSR |= _BV(WCOL);
  if (spi.busy || !is_spi_master()) return;
  spi = {true, spi.sck, spi.mosi, sent, 0, spi.result, 0, state.now};
}

int64_t next_spi_event() {
  const auto &spi = state.spi;
  if (!spi.busy) return NEVER;
  int cycles = earlier(spi.step, EDGES) * cycles_per_half_bit() + (spi.step > EDGES) * FLAG_CYCLES;
  return spi.start + to_ns(cycles);
}

void run_spi() {
  if (next_spi_event() > state.now) return;
  auto &spi = state.spi;
  const int step = spi.step++;
  if (step > EDGES) {
    spi.busy = false;
    spi.result = spi.received;
    SPSR |= _BV(SPIF);
    return;
  }
  // Each bit is put out in one step and sampled in the next. With CPHA, both come a step later.
  const int phase = step - bool(SPCR & _BV(CPHA));
  if (0 <= phase && phase < EDGES) {
    const int place = SPCR & _BV(DORD) ? phase / 2 : 7 - phase / 2;
    if (phase % 2) spi.received |= sense(MISO_PIN) << place;
    else spi.mosi = spi.sent >> place & 1;
  }
  spi.sck = bool(SPCR & _BV(CPOL)) != step % 2;
  refresh_pin(SCK_PIN);
  refresh_pin(MOSI_PIN);
}

}  // namespace lc758xx::avr
