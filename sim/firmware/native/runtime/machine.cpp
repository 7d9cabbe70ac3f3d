// Simulated time, power-on, restarts, and the end of the firmware.
#include "machine.h"

#include <stdio.h>
#include <stdlib.h>

#include "avr.h"
#include "lc758xx.h"
#include "prelude.h"
#include "system.h"

namespace lc758xx {

Setup setup_given;
State state;

namespace {

// After FREE_ACCESSES memory accesses with no time passing, firmware is taken to be busy-waiting
// for an interrupt. Every STRIDE further accesses then take STRIDE_NS, about as on an AVR.
constexpr int FREE_ACCESSES = 4096, STRIDE = 64, STRIDE_NS = 8000;
constexpr int RESTART_NS = 10000, MAX_OVERRUNS = 100;

int accesses;
bool spinning;
volatile bool heartbeat_due;

[[noreturn]] void leave(Kind kind, int64_t value = 0) {
  if (kind != RESTARTED) report_open_write(kind == HALTED);
  post(kind, value);
  flush();  // Unwinding a corrupt stack may crash again.
  // The simulator expects a signal's frame in a backtrace. These kinds have none, so add one.
  if (kind == WAITING || kind == HALTED) post(FRAME, 0);
  if (kind != TIME_UP && kind != RESTARTED) host::post_backtrace();
  flush();
  _Exit(kind == CRASHED);
}

void step_to(int64_t time, int64_t target) {
  int64_t end = end_time(), reached = time < end ? time : end;
  if (reached > state.now) state.now = reached;
  if (time >= end) leave(spinning ? WAITING : TIME_UP, target);
}

int64_t next_poll() { return is_three_line() || interrupts_watch_do() ? next_do_poll() : NEVER; }
bool may_be_woken() { return may_be_interrupted() || state.watchdog_at; }

// A restart is a new process, which is the only sure way to reinitialise every variable.
// `move` is fread or fwrite.
template <typename Move>
bool move_state(Move move, const char *mode) {
  FILE *file = fopen(getenv("LC758XX_STATE"), mode);
  if (!file) return false;
  move(&state, sizeof state, 1, file);
  move(const_cast<uint8_t *>(lc758xx_registers), sizeof lc758xx_registers, 1, file);
  move(lc758xx_eeprom, sizeof lc758xx_eeprom, 1, file);
  fclose(file);
  return true;
}

void on_return() {
  avr::finish_store();
  report_open_write(true);
  post(RETURNED);
  flush();
}

__attribute__((constructor(101))) void power_on() {
  read_setup();
  host::open_channel(getenv("LC758XX_INPUT"));
  setvbuf(stdout, nullptr, _IONBF, 0);
  atexit(on_return);
  host::supervise();

  if (move_state(fread, "rb")) {
    fseek(stdin, state.input_read, SEEK_SET);
    state.started = state.now += RESTART_NS;
    avr::start(state.was_reset ? avr::WATCHDOG : avr::JUMP);
  } else {
    avr::start(avr::POWER_ON);
  }
}

}  // namespace

void advance(int64_t ns) {
  avr::finish_store();
  accesses = 0;
  const int64_t target = state.now + ns;
  for (;;) {
    // A level-triggered interrupt can stay pending, so let the main program run between two calls.
    while (take_interrupt() && state.now < target) continue;
    int64_t poll = next_poll(), event = avr::next_event(), next = poll < event ? poll : event;
    if (next > target) break;
    step_to(next, target);
    if (event <= state.now) avr::run_events();
    if (poll <= state.now) poll_do();
  }
  step_to(target, target);
  if (heartbeat_due) {
    heartbeat_due = false;
    post(ALIVE);
    flush();
  }
}

void spend_pin_time() { advance(setup_given.pin_time); }
void spend_register_time() { advance(setup_given.register_time); }

void count_access() {
  if (++accesses < FREE_ACCESSES) return;
  accesses = 0;
  if (spinning || !may_be_woken()) return;
  const int64_t before = interrupts_taken;
  spinning = true;
  advance(STRIDE_NS);
  spinning = false;
  accesses = interrupts_taken == before ? FREE_ACCESSES - STRIDE : 0;
}

void restart(bool by_watchdog) {
  state.was_reset = by_watchdog;
  state.input_read = ftell(stdin);
  if (!move_state(fwrite, "wb")) leave(CRASHED, ABORT);
  leave(RESTARTED, by_watchdog);
}

void check_progress() {
  static int64_t seen = -1, stalled_ms;
  heartbeat_due = true;
  if (channel_busy) return;
  stalled_ms = state.now == seen ? stalled_ms + CHECK_MS : 0;
  seen = state.now;
  if (stalled_ms >= setup_given.hang_ms) leave(HUNG);
  if (stalled_ms) {  // Otherwise, on a busy computer, it could seem blocked in a system call.
    post(ALIVE);
    flush();
  }
}

void report_time() {
  static int64_t reported;
  if (state.now != reported) post(ALIVE);
  reported = state.now;
  flush();
}

void on_crash(Crash crash, bool jumped_to_zero) {
  avr::apply_store();
  if (jumped_to_zero && setup_given.is_avr) restart(false);
  leave(CRASHED, crash);
}

}  // namespace lc758xx

using namespace lc758xx;

void lc758xx_set_pin(int pin, int level) {
  avr::finish_store();
  drive(pin, level);
  spend_pin_time();
}

int lc758xx_read_pin(int pin) {
  avr::finish_store();
  bool level = sense(pin);
  spend_pin_time();
  return level;
}

void lc758xx_delay_ns(uint64_t ns) { advance(ns < uint64_t(NEVER) ? ns : NEVER); }
void lc758xx_delay_us(uint32_t us) { advance(us * int64_t(1000)); }
void lc758xx_delay_ms(uint32_t ms) { advance(ms * MS); }

uint64_t lc758xx_time_ns(void) {
  spend_pin_time();  // Or a loop that watches the clock would never end.
  return state.now;
}

void lc758xx_show(void) {
  avr::finish_store();
  state.do_valid_until = state.now = ask(SHOW).time;
  advance(0);
}

int lc758xx_halt(void) {
  // The SPI port may still be sending a byte.
  do advance(100000);
  while (may_be_woken() || state.spi.busy);
  leave(HALTED);
}

void lc758xx_overrun(const char *file, int line) {
  static int count;
  if (count++ < MAX_OVERRUNS) post_text(OVERRUN, "%s:%d", file, line);
}

void lc758xx_sleep(void) {
  avr::finish_store();
  for (int64_t before = interrupts_taken; SMCR & _BV(SE) && interrupts_taken == before;) {
    if (!may_be_woken()) lc758xx_halt();
    advance(STRIDE_NS);
  }
}

void lc758xx_jump_to_zero(void) {
  avr::finish_store();
  restart(false);
}
