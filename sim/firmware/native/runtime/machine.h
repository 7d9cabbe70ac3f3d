// The simulated microcontroller, as its own parts and the Arduino shim see it. Not for firmware.
#pragma once

#include <stdint.h>

#include "channel.h"

namespace lc758xx {

constexpr int PINS = 256;
constexpr int64_t MS = 1000000, SECOND = 1000 * MS;
constexpr int64_t NEVER = INT64_MAX / 4;

// From the simulator, in the order of sim/firmware/loop.py. A pin that is not wired is -1.
struct Setup {
  int64_t duration, pin_time, register_time, do_delay, hang_ms, is_avr, cpu_hz, read_address;
  int64_t ce, cl, di, data_out, reset;
};
extern Setup setup_given;

// With the registers and the EEPROM, this is all that survives a restart. It is initialised
// statically, because firmware's own constructors may use the pins.
struct State {
  int64_t now, started, last_edge, input_read;
  bool was_reset, has_written;
  struct {
    bool driven, level, used;
  } pins[PINS];

  int bus, bits_written;
  uint8_t address;
  // The last answer about DO. Asking again is slow, so it is kept for as long as it holds.
  bool do_low;
  int64_t do_valid_until, do_settles_at, shift_settles_at;
  struct {
    int falls;
    bool cl_rests_high;
    int64_t sampled, seen, sent;
  } key_read;

  struct {
    int64_t cycle;
    uint32_t position;
  } timers[3];
  struct {
    bool busy, sck, mosi;
    uint8_t sent, received, result;
    int step;
    int64_t start;
  } spi;
  struct {
    // Each is 0 while that event is not scheduled.
    int64_t empty_at, sent_at, arrives_at;
    uint8_t received;
  } uart;
  int64_t watchdog_at, converted_at;
};
extern State state;

// bus.cpp: the pins. None of these lets time pass, so that several pins can change together.
void drive(int pin, bool level);
void release(int pin, bool pull_up);
bool sense(int pin);
void update_bus();
bool is_selected();
bool is_three_line();
// The run ends in a pause of the traffic, so that it cuts no transfer or set of transfers short.
int64_t end_time();
void report_open_write(bool halted);
int64_t next_do_poll();
void poll_do();

// machine.cpp: time, and the ways for firmware to end.
void advance(int64_t ns);
void spend_pin_time();
void spend_register_time();
// Called at every access to memory, so that time passes in a loop that waits for an interrupt.
void count_access();
[[noreturn]] void restart(bool by_watchdog);

// interrupts.cpp
enum Trigger { ON_LOW, ON_CHANGE, ON_FALL, ON_RISE };
void attach(int pin, void (*handler)(), Trigger trigger);
void on_do_change();
bool interrupts_watch_do();
bool may_be_interrupted();
// Run the pending handler of highest priority, if there is one.
bool take_interrupt();
extern int64_t interrupts_taken;

}  // namespace lc758xx
