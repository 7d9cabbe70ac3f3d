// Timers 0 to 2: their counts, flags and interrupts in every mode. They drive no pins.
#include "avr.h"

namespace lc758xx::avr {
namespace {

// Each has the same bit position in TIFRn and TIMSKn.
enum Flag { OVERFLOWED, MATCHED_A, MATCHED_B, FLAGS };

// A timer as its registers set it up. Its position runs from 0 to period - 1, and where it counts
// up and down again, it is past `top` on the way down.
struct Timer {
  int prescaler;
  uint32_t top, largest, compare[2];
  bool up_and_down, overflows;

  uint32_t period() const { return up_and_down && top ? 2 * top : top + 1; }
  uint32_t count(uint32_t at) const { return at > top ? period() - at : at; }

  int64_t ticks_to(uint32_t mark, uint32_t position) const {
    return (mark + period() - position - 1) % period() + 1;
  }

  int64_t ticks_to_flag(int flag, uint32_t position) const {
    if (flag == OVERFLOWED) return overflows ? ticks_to(0, position) : NEVER;
    uint32_t value = compare[flag - MATCHED_A];
    if (value > top) return NEVER;
    // The flag is set by the tick that follows a match.
    int64_t up = ticks_to(value + 1, position);
    return up_and_down ? earlier(up, ticks_to(period() - value + 1, position)) : up;
  }
};

Timer eight_bit(Register &control_a, int prescaler) {
  Register *cells = &control_a;  // TCCRnA, TCCRnB, TCNTn, OCRnA, OCRnB.
  int mode = (cells[0] & 3) | (cells[1] >> 1 & 4);
  uint32_t top = mode == 2 || mode > 4 ? cells[3] : 0xFF;
  return {prescaler, top, 0xFF, {cells[3], cells[4]}, mode % 4 == 1, mode != 2 || top == 0xFF};
}

Timer sixteen_bit(int prescaler) {
  int mode = (TCCR1A & 3) | (TCCR1B >> 1 & 12);
  uint32_t top = mode % 4 ? (0x80u << mode % 4) - 1 : 0xFFFF;
  if (mode >= 4 && (mode == 4 || mode >= 8)) top = mode == 4 || mode % 2 ? OCR1A : ICR1;
  bool clears = mode == 4 || mode == 12;
  bool up_and_down = (1 <= mode && mode <= 3) || (8 <= mode && mode <= 11);
  return {prescaler, top, 0xFFFF, {OCR1A, OCR1B}, up_and_down, !clears || top == 0xFFFF};
}

Timer read_timer(int number) {
  constexpr int USUAL[] = {0, 1, 8, 64, 256, 1024, 0, 0};
  constexpr int TIMER_2[] = {0, 1, 8, 32, 64, 128, 256, 1024};
  Timer timer = number == 1   ? sixteen_bit(USUAL[TCCR1B & 7])
                : number == 0 ? eight_bit(TCCR0A, USUAL[TCCR0B & 7])
                              : eight_bit(TCCR2A, TIMER_2[TCCR2B & 7]);
  if (state.timers[number].position >= timer.period()) {
    // A count above TOP runs on to the counter's maximum, and wraps there.
    state.timers[number].position &= timer.largest;
    timer.top = timer.largest;
    timer.up_and_down = false;
    timer.overflows = true;
  }
  return timer;
}

void update(int number) {
  auto &[cycle, position] = state.timers[number];
  const int64_t now = to_cycles(state.now);
  for (Timer timer; (timer = read_timer(number)).prescaler;) {
    int64_t ticks = now / timer.prescaler - cycle / timer.prescaler;
    if (ticks <= 0) break;
    // The period may change when the count wraps, so stop there.
    if (position) ticks = earlier(ticks, timer.ticks_to(0, position));
    for (int flag = 0; flag < FLAGS; flag++) {
      if (timer.ticks_to_flag(flag, position) <= ticks) (&TIFR0)[number] |= 1 << flag;
    }
    position = (position + ticks) % timer.period();
    cycle += ticks * timer.prescaler;
    if (number == 1) TCNT1 = timer.count(position);
    else (number ? TCNT2 : TCNT0) = timer.count(position);
  }
  cycle = now;
}

}  // namespace

void update_timers() {
  for (int number = 0; number < 3; number++) update(number);
}

void store_count(Register &cell) {
  if (&cell == &TCNT0) state.timers[0].position = TCNT0;
  if (&cell == &TCNT1L || &cell == &TCNT1H) state.timers[1].position = TCNT1;
  if (&cell == &TCNT2) state.timers[2].position = TCNT2;
}

int64_t next_timer_interrupt() {
  int64_t next = NEVER;
  for (int number = 0; number < 3; number++) {
    for (int flag = 0; (&TIMSK0)[number] && flag < FLAGS; flag++) {
      if (!has_handler((&TIFR0)[number], flag)) continue;
      const Timer timer = read_timer(number);
      const auto [cycle, position] = state.timers[number];
      int64_t ticks = timer.ticks_to_flag(flag, position);
      if (!timer.prescaler || ticks == NEVER) continue;
      if (position) ticks = earlier(ticks, timer.ticks_to(0, position));
      next = earlier(next, to_ns((cycle / timer.prescaler + ticks) * timer.prescaler));
    }
  }
  return next;
}

}  // namespace lc758xx::avr
