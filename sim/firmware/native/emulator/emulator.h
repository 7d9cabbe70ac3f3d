// Joins simavr to the simulator. It shares bus.cpp and channel.cpp with the runtime for the PC.
// Pin 8p + n is bit n of port p, and port 0 is A.
#pragma once

#include <simavr/sim_avr.h>
#include <simavr/sim_io.h>
#include <stdio.h>
#include <string.h>

#include <algorithm>
#include <vector>

#include "machine.h"

namespace lc758xx {

constexpr int SUPPLY_MV = 5000;

extern avr_t *avr;

// simavr's peripherals of one kind.
template <typename T>
std::vector<T *> peripherals(const char *kind) {
  std::vector<T *> found;
  for (avr_io_t *io = avr->io_port; io; io = io->next) {
    if (!strcmp(io->kind, kind)) found.insert(found.begin(), reinterpret_cast<T *>(io));
  }
  return found;
}

inline int opcode_at(uint32_t at) { return avr->flash[at] | avr->flash[at + 1] << 8; }

// These replace simavr's own handler for a register.
inline void on_read(int address, avr_io_read_t handler, void *param = nullptr) {
  avr->io[AVR_DATA_TO_IO(address)].r = {param, handler};
}
inline void on_write(int address, avr_io_write_t handler, void *param = nullptr) {
  avr->io[AVR_DATA_TO_IO(address)].w = {param, handler};
}

// main.cpp
void set_time(avr_cycle_count_t cycle);
// Have the pins and their interrupts updated when the running instruction ends.
void mark_pins_stale();
void schedule_tick();
// The next number of the configuration, which sim/firmware/avr/emulator.py writes.
int64_t next_number();

// pins.cpp
void connect_pins();
void update_pins();
void update_pin(int pin);
bool read_pin(int pin);
// Applies the inputs that are due, and returns the time of the next.
int64_t apply_inputs();
void report_polled_pins();

// interrupts.cpp
void connect_interrupts();
void reset_interrupts();
void update_interrupts();

// spi.cpp
void connect_spi();
void reset_spi();
// The level that the SPI port gives an output pin, or `otherwise`.
bool spi_level(int pin, bool otherwise);
bool is_spi_slave();

// serial.cpp
void connect_serial();
void feed_serial();

}  // namespace lc758xx
