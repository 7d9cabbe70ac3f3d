// Loads the firmware, and runs it until the time is up or it crashes.
#include <simavr/avr_eeprom.h>
#include <simavr/sim_core.h>
#include <stdlib.h>
#include <unistd.h>

#include <utility>

#include "emulator.h"
#include "system.h"

namespace lc758xx {

Setup setup_given;
State state;
avr_t *avr;

namespace {

constexpr int64_t TICK_NS = 20000, HEARTBEAT_NS = 20 * MS;
// Past this many restarts, one for each simulated millisecond is allowed.
constexpr int FREE_RESTARTS = 100;
constexpr int START_UP_CYCLES = 8;
constexpr int JUMP_TO_SELF = 0xCFFF;

FILE *configuration, *to_simulator, *from_simulator;
bool pins_are_stale, entered_handler, was_reset;

[[noreturn]] void leave(Kind kind, int64_t value = 0) {
  post(kind, value);
  flush();
  _Exit(0);
}

[[noreturn]] void crash(const char *cause) {
  set_time(avr->cycle);
  post_text(FAULT, "%s, at address 0x%04X", cause, avr->pc);
  post(FRAME, 0);
  leave(FRAME, avr->pc);
}

void check_stack() {
  // A function moves SP a byte at a time, with OUTs to SPH, SREG and SPL.
  if ((opcode_at(avr->pc) & 0xFE0C) == 0xBE0C) return;
  if (_avr_sp_get(avr) < avr->ioend) crash("its stack overflowed");
}

// simavr only logs these, and runs on after some of them.
void on_log(avr_t *, int level, const char *format, va_list) {
  if (level != LOG_ERROR) return;
  if (strstr(format, "Invalid Opcode")) crash("it ran into a word that is no instruction");
  if (!strstr(format, "Invalid read") && !strstr(format, "Invalid write")) return;
  check_stack();
  crash("it used an address outside the RAM");
}

[[noreturn]] void finish() {
  bool has_ended = !avr->sreg[S_I] && opcode_at(avr->pc) == JUMP_TO_SELF;
  report_open_write(has_ended);
  report_polled_pins();
  if (is_spi_slave()) post(LISTENING);
  leave(has_ended ? RETURNED : TIME_UP, state.now);
}

avr_cycle_count_t tick(avr_t *, avr_cycle_count_t when, void *) {
  static int64_t reported;
  set_time(when);
  check_stack();
  if (state.now >= end_time()) finish();
  if (setup_given.data_out >= 0 && state.now >= next_do_poll()) poll_do();
  feed_serial();
  if (state.now > reported + HEARTBEAT_NS) {
    reported = state.now;
    post(ALIVE);
    flush();
  }
  schedule_tick();
  return 0;
}

void start() {
  avr->run_cycle_limit = -1;  // Run on until a timer, an interrupt or `mark_pins_stale`.
  reset_spi();
  reset_interrupts();
  update_pins();
  schedule_tick();
}

// avr-libc's start-up code is the first to write SREG, so coming there again is a restart.
void write_sreg(avr_t *, avr_io_addr_t, uint8_t, void *) {
  static int64_t start_up = -1, restarts;
  if (avr->cycle < START_UP_CYCLES) {
    start_up = avr->pc;
  } else if (avr->pc == start_up) {
    if (++restarts > FREE_RESTARTS + state.now / MS) crash("it does nothing but restart");
    set_time(avr->cycle);
    post(RESET, std::exchange(was_reset, false));
  }
}

std::vector<uint8_t> next_bytes() {
  std::vector<uint8_t> bytes(next_number());
  for (uint8_t &byte : bytes) byte = next_number();
  return bytes;
}

void load(const char *name) {
  avr_global_logger_set(on_log);
  avr = avr_make_mcu_by_name(name);
  if (!avr || avr_init(avr)) _Exit(2);
  avr->frequency = setup_given.cpu_hz;
  avr->vcc = avr->avcc = avr->aref = SUPPLY_MV;
  avr->sleep = [](avr_t *, avr_cycle_count_t) {};  // simavr's own waits in real time.
  // simavr does not check every address, so give it all that an instruction can reach.
  avr->data = static_cast<uint8_t *>(memcpy(calloc(1 << 16, 1), avr->data, avr->ramend + 1));
  avr->flash = static_cast<uint8_t *>(memcpy(calloc(1 << 24, 1), avr->flash, avr->flashend + 1));
  std::vector<uint8_t> flash = next_bytes(), eeprom = next_bytes();
  avr_loadcode(avr, flash.data(), flash.size(), 0);
  avr->codeend = flash.size();
  avr_eeprom_desc_t contents = {eeprom.data(), 0, uint32_t(eeprom.size())};
  if (contents.size) avr_ioctl(avr, AVR_IOCTL_EEPROM_SET, &contents);
  on_write(R_SREG, write_sreg);
  avr_irq_register_notify(
      avr_get_interrupt_irq(avr, AVR_INT_ANY) + AVR_INT_IRQ_RUNNING,
      [](avr_irq_t *, uint32_t vector, void *) {
        entered_handler = vector && avr->pc == vector * avr->vector_size;
      },
      nullptr);
}

[[noreturn]] void run() {
  for (const avr_run_t run_normally = avr->run;;) {
    const avr_run_t step = avr->run;  // The watchdog timer puts a reset in its place.
    step(avr);
    if (pins_are_stale) {
      pins_are_stale = false;
      set_time(avr->cycle);
      update_pins();
    }
    if (entered_handler) {  // simavr takes no time to push the return address.
      entered_handler = false;
      avr->cycle += avr->address_size + 2;
    }
    if (avr->interrupt_state < 0) {  // One more instruction runs after SEI; simavr would run two.
      update_interrupts();
      avr->interrupt_state = avr_has_pending_interrupts(avr);
    }
    if (avr->state == cpu_Done) {  // It sleeps with interrupts off, so only a reset can end that.
      avr->state = cpu_Running;
      avr->pc -= 2;
    } else if (avr->pc >= avr->codeend || avr->state == cpu_Crashed) {
      set_time(avr->cycle);
      post_text(FAULT, "it jumped outside its program");
      leave(ALIVE);
    } else if (step != run_normally) {
      was_reset = true;
      set_time(avr->cycle);
      start();
    }
  }
}

}  // namespace

void set_time(avr_cycle_count_t cycle) {
  const int64_t hz = setup_given.cpu_hz, time = cycle / hz * SECOND + cycle % hz * SECOND / hz;
  if (time > state.now) state.now = time;
}

void mark_pins_stale() {
  pins_are_stale = true;
  avr->run_cycle_count = 0;
}

void schedule_tick() {
  int64_t next = std::min(state.now + TICK_NS, apply_inputs());
  if (setup_given.data_out >= 0) next = std::min(next, next_do_poll());
  const int64_t wait = std::max<int64_t>(next - state.now, 0);
  avr_cycle_timer_register(avr, wait * setup_given.cpu_hz / SECOND + 1, tick, nullptr);
}

int64_t next_number() {
  long long number;
  if (fscanf(configuration, "%lld", &number) != 1) _Exit(2);
  return number;
}

void host::send(const void *data, size_t size) {
  if (fwrite(data, 1, size, to_simulator) != size || fflush(to_simulator)) _Exit(2);
}

void host::receive(void *data, size_t size) {
  if (fread(data, 1, size, from_simulator) != size) _Exit(2);
}

}  // namespace lc758xx

// The arguments are the chip's name and the configuration file.
int main(int, char **arguments) {
  using namespace lc758xx;
  read_setup();
  from_simulator = fdopen(dup(0), "rb");
  to_simulator = fdopen(dup(1), "wb");
  configuration = fopen(arguments[2], "r");
  // simavr prints messages of its own.
  if (!freopen("/dev/null", "w", stdout)) return 2;
  if (!freopen(getenv("LC758XX_INPUT"), "rb", stdin)) return 2;
  load(arguments[1]);
  connect_interrupts();
  connect_spi();
  connect_pins();
  connect_serial();
  start();
  run();
}
