// The microcontroller's pins, and the state of the chip's bus that results from them.
#include "machine.h"

namespace lc758xx {
namespace {

// The bits of a bus state, as in sim/signals.py.
constexpr int CE = 1, CL = 2, DI = 4, RESET_N = 8;
constexpr int MAX_SAMPLES = 63;

const Setup &wiring = setup_given;

bool exists(int pin) { return 0 <= pin && pin < PINS; }
bool in_key_read() { return is_selected() && state.address == wiring.read_address; }

// The level that the microcontroller alone gives a pin.
bool mcu_level(int pin) {
  if (pin < 0) return true;  // A reset pin that is not wired rests high.
  bool pulled_up = pin == wiring.reset || pin == wiring.data_out;
  return state.pins[pin].level || (pulled_up && !state.pins[pin].driven);
}

void end_key_read() {
  const auto &read = state.key_read;
  post(DO_SAMPLED, read.sampled);
  post(DO_SEEN, read.seen);
  post(DO_SENT, read.sent);
  post(KEYS_READ, 2 * read.falls + read.cl_rests_high);
}

void keep_sample(bool level) {
  auto &read = state.key_read;
  if (read.falls >= MAX_SAMPLES) return;
  int64_t bit = int64_t(1) << read.falls;
  read.sampled |= bit;
  read.seen = (read.seen & ~bit) | bit * level;
  read.sent = (read.sent & ~bit) | bit * !state.do_low;
}

}  // namespace

bool is_selected() { return state.bus & CE; }
bool is_three_line() { return wiring.di == wiring.data_out; }

void update_bus() {
  bool di = mcu_level(wiring.di) && !(state.do_low && is_three_line());
  int bus = CE * mcu_level(wiring.ce) | CL * mcu_level(wiring.cl) | DI * di |
            RESET_N * mcu_level(wiring.reset);
  int rose = bus & ~state.bus, fell = state.bus & ~bus;
  if (!rose && !fell) return;
  // DO moves on when CL falls in a key read, and is released when CE does.
  bool shifts = fell & (CL | CE) && in_key_read();
  state.bus = bus;
  state.last_edge = state.now;
  post(EDGE, bus);

  if (rose & CL && !is_selected()) state.address = state.address >> 1 | di << 7;
  if (fell & CE) state.bits_written = 0;
  if (rose & CL && is_selected() && !in_key_read()) {
    if (!state.has_written) post(FIRST_WRITE);
    state.has_written = true;
    state.bits_written++;
  }
  if (rose & CE) state.key_read = {0, bool(bus & CL), 0, 0, 0};
  if (shifts) {
    state.shift_settles_at = state.now + wiring.do_delay;
    if (fell & CE) end_key_read();
    state.key_read.falls++;
  }
  if (shifts || (rose | fell) & (CE | RESET_N)) {
    state.do_valid_until = state.now;
    state.do_settles_at = state.now + wiring.do_delay;
  }
}

int64_t end_time() {
  int64_t duration = setup_given.duration, latest = duration + (is_selected() ? 250 : 50) * MS;
  int64_t pause = is_selected() ? latest : state.last_edge + MS;
  return pause < duration ? duration : pause < latest ? pause : latest;
}

void report_open_write(bool halted) {
  bool is_idle = halted || state.now - state.last_edge > 200 * MS;
  if (state.bits_written && is_idle) post(LEFT_OPEN, state.bits_written);
}

int64_t next_do_poll() {
  return state.do_valid_until > state.do_settles_at ? state.do_valid_until : state.do_settles_at;
}

void poll_do() {
  if (state.now < state.do_valid_until) return;
  Reply reply = ask(READ_DO);
  state.do_valid_until = state.now < state.do_settles_at ? state.now : reply.valid_until;
  if (state.do_low == !reply.level) return;
  state.do_low = !reply.level;
  on_do_change();
  update_bus();
}

void drive(int pin, bool level) {
  if (!exists(pin)) return;
  if (!state.pins[pin].used) post(PIN_USED, pin);
  state.pins[pin] = {true, level, true};
  update_bus();
}

void release(int pin, bool pull_up) {
  if (!exists(pin)) return;
  state.pins[pin].driven = false;
  state.pins[pin].level = pull_up;
  update_bus();
}

bool sense(int pin) {
  if (!exists(pin)) return false;
  if (pin != wiring.data_out) return mcu_level(pin);
  int64_t too_early = state.shift_settles_at - state.now;
  if (too_early > 0) post(EARLY_READ, wiring.do_delay - too_early);
  poll_do();
  bool level = !state.do_low && mcu_level(pin);
  if (in_key_read()) keep_sample(level);
  return level;
}

}  // namespace lc758xx
