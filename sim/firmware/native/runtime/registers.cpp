// What each access to a register does. A register that is not named here just holds its value.
#include <string.h>

#include "avr.h"
#include "prelude.h"

volatile uint8_t lc758xx_registers[LC758XX_REGISTER_COUNT];
uint8_t lc758xx_eeprom[E2END + 1];

namespace lc758xx::avr {
namespace {

constexpr int CONVERSION_NS = 104000;

struct {
  Register *first;
  int size;
  uint8_t old[2];
} store;

bool is_among(Register &cell, Register &first, Register &last) {
  return &first <= &cell && &cell <= &last;
}

bool is_timer(Register &cell) {
  return is_among(cell, TIFR0, TIFR2) || is_among(cell, TCCR0A, OCR0B) ||
         is_among(cell, TIMSK0, TIMSK2) || is_among(cell, TCCR1A, OCR2B);
}

// Of the bits that are not `writable`, those in `flags` are cleared by a 1, and the rest stay.
void restrict_store(Register &cell, uint8_t old, uint8_t writable, uint8_t flags) {
  cell = (cell & writable) | (old & ~writable & ~(cell & flags));
}

void reload_watchdog() {
  int doublings = (WDTCSR & 7) | (WDTCSR >> 2 & 8);
  state.watchdog_at = WDTCSR & (_BV(WDE) | _BV(WDIE)) ? state.now + (16 * MS << doublings) : 0;
}

void run_watchdog() {
  if (!(WDTCSR & _BV(WDIE))) restart(true);
  WDTCSR |= _BV(WDIF);
  reload_watchdog();
}

void start_conversion() {
  if (!(ADCSRA & _BV(ADEN))) ADCSRA &= ~_BV(ADSC);
  if (ADCSRA & _BV(ADSC) && !state.converted_at) state.converted_at = state.now + CONVERSION_NS;
}

void end_conversion() {
  ADC = sense(14 + (ADMUX & 7)) ? 1023 << (ADMUX & _BV(ADLAR) ? 6 : 0) : 0;
  ADCSRA = (ADCSRA | _BV(ADIF)) & ~(ADCSRA & _BV(ADATE) ? 0 : _BV(ADSC));
  start_conversion();
}

void use_eeprom() {
  if (EECR & _BV(EEPE)) lc758xx_eeprom[EEAR & E2END] = EEDR;
  if (EECR & _BV(EERE)) EEDR = lc758xx_eeprom[EEAR & E2END];
  EECR &= ~(_BV(EEPE) | _BV(EERE));
}

// The I2C bus is empty: every step is done at once, and no address is acknowledged.
void use_i2c() {
  TWSR = (TWSR & 3) | (TWCR & _BV(TWSTA) ? 0x08 : TWDR & 1 ? 0x48 : 0x20);
  TWCR &= ~_BV(TWSTO);
}

void after_store(Register &cell, uint8_t old) {
  Register *at = &cell;
  if (role_of(cell) != NO_ROLE) {
    store_port(cell);
  } else if (is_among(cell, TIFR0, EIFR)) {
    restrict_store(cell, old, 0, 0xFF);
  } else if (is_timer(cell)) {
    store_count(cell);
  } else if (at == &SPCR) {
    configure_spi();
  } else if (at == &SPSR) {
    restrict_store(cell, old, _BV(SPI2X), 0);
  } else if (at == &SPDR) {
    SPSR &= _BV(SPI2X);
    start_spi(SPDR);
  } else if (at == &UCSR0A) {
    restrict_store(cell, old, _BV(U2X0) | _BV(MPCM0), _BV(TXC0));
  } else if (at == &UCSR0B) {
    configure_uart();
  } else if (at == &UDR0) {
    send_uart(UDR0);
  } else if (at == &WDTCSR) {
    restrict_store(cell, old, uint8_t(~_BV(WDIF)), _BV(WDIF));
    reload_watchdog();
  } else if (at == &ADCSRA) {
    restrict_store(cell, old, uint8_t(~_BV(ADIF)), _BV(ADIF));
    start_conversion();
  } else if (at == &EECR) {
    use_eeprom();
  } else if (at == &TWCR) {
    use_i2c();
  }
}

}  // namespace

void start(Cause cause) {
  if (cause == POWER_ON) memset(lc758xx_eeprom, 0xFF, sizeof lc758xx_eeprom);
  if (cause != JUMP) {
    for (Register &cell : lc758xx_registers) cell = 0;
    for (auto &timer : state.timers) timer = {to_cycles(state.now), 0};
    state.spi = {};
    state.uart = {};
    state.watchdog_at = state.converted_at = 0;
    UCSR0A = _BV(UDRE0);
    MCUSR = _BV(cause == WATCHDOG ? WDRF : PORF);
    for (int pin = 0; pin < PINS; pin++) refresh_pin(pin);
  }
  SREG = 0;
}

void before_load(Register &cell) {
  const Role role = role_of(cell);
  if (role == DDR_ROLE || role == PORT_ROLE) return count_access();  // Part of an SBI or CBI.
  if (role == PIN_ROLE) load_port(cell);
  spend_register_time();
  if (is_timer(cell)) update_timers();
  if (&cell == &UDR0) UDR0 = receive_uart();
  if (&cell == &SPDR) {
    SPSR &= _BV(SPI2X);
    SPDR = state.spi.result;
  }
}

void before_store(Register &first, int size) {
  if (is_timer(first)) update_timers();
  // A wider store is to a bit field that is laid over one register.
  if (size != 2 || role_of(first) != NO_ROLE) size = 1;
  store = {&first, size, {first, (&first)[size - 1]}};
}

void apply_store() {
  const auto done = store;
  store.size = 0;
  for (int n = 0; n < done.size; n++) after_store(done.first[n], done.old[n]);
}

void finish_store() {
  if (!store.size) return;
  apply_store();
  spend_register_time();
}

void write(Register &cell, uint8_t value) {
  finish_store();
  before_store(cell, 1);
  cell = value;
  apply_store();
}

int64_t next_event() {
  int64_t shifting = earlier(next_spi_event(), next_uart_event());
  int64_t waiting = earlier(or_never(state.watchdog_at), or_never(state.converted_at));
  return earlier(next_timer_interrupt(), earlier(shifting, waiting));
}

void run_events() {
  run_spi();
  run_uart();
  if (next_timer_interrupt() <= state.now) update_timers();
  if (is_due(state.converted_at)) end_conversion();
  if (is_due(state.watchdog_at)) run_watchdog();
}

}  // namespace lc758xx::avr

using namespace lc758xx;

void lc758xx_delay_cycles(unsigned long cycles) { advance(avr::to_ns(cycles)); }

void lc758xx_reset_watchdog(void) {
  lc758xx_delay_cycles(1);
  avr::reload_watchdog();
}
