// An ATmega328P's peripherals, behind its registers. Not for firmware.
#pragma once

#include "avr/eeprom.h"
#include "avr/io.h"
#include "machine.h"

namespace lc758xx::avr {

using Register = volatile uint8_t;

// Whole seconds are taken apart, so that no product overflows.
inline int64_t to_ns(int64_t cycles) {
  const int64_t hz = setup_given.cpu_hz;
  return cycles / hz * SECOND + (cycles % hz * SECOND + hz - 1) / hz;
}
inline int64_t to_cycles(int64_t ns) {
  return ns / SECOND * setup_given.cpu_hz + ns % SECOND * setup_given.cpu_hz / SECOND;
}
inline int64_t earlier(int64_t a, int64_t b) { return a < b ? a : b; }
// For event times, where 0 means that no event is scheduled.
inline int64_t or_never(int64_t time) { return time ? time : NEVER; }
inline bool is_due(int64_t &time) { return time && time <= state.now ? time = 0, true : false; }

// registers.cpp
enum Cause { POWER_ON, WATCHDOG, JUMP };
void start(Cause cause);
// Firmware is about to read this register, or to write `size` bytes from it on.
void before_load(Register &cell);
void before_store(Register &first, int size);
// The hook runs before a store, when its value is unknown. This acts on that value, and must be
// called before anything else happens.
void apply_store();
// The same, and advances the time by one register access.
void finish_store();
// Write a register as the firmware would, without advancing the time.
void write(Register &cell, uint8_t value);
int64_t next_event();
void run_events();

// ports.cpp. Each port is three registers in a row: PINx, DDRx, PORTx.
enum Role { NO_ROLE = -1, PIN_ROLE, DDR_ROLE, PORT_ROLE };
Role role_of(Register &cell);
void load_port(Register &pins);
void store_port(Register &cell);
bool port_bit(uint8_t pin, Role role);
// Also updates the pin.
void set_port_bit(uint8_t pin, Role role, bool level);
void refresh_pin(uint8_t pin);

// spi.cpp
constexpr int MOSI_PIN = 11, MISO_PIN = 12, SCK_PIN = 13;
bool is_spi_master();
void configure_spi();
void start_spi(uint8_t sent);
int64_t next_spi_event();
void run_spi();

// timers.cpp. The timers are updated only when the firmware could observe them.
void update_timers();
void store_count(Register &cell);
int64_t next_timer_interrupt();

// uart.cpp
void configure_uart();
void send_uart(uint8_t value);
uint8_t receive_uart();
int64_t next_uart_event();
void run_uart();

// interrupts.cpp
bool has_handler(Register &flags, int bit);

}  // namespace lc758xx::avr
