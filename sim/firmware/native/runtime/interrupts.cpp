// Interrupts. DO is the only input that changes, so only its pin can raise a pin interrupt.
#include "avr.h"
#include "avr/interrupt.h"
#include "lc758xx.h"
#include "prelude.h"

namespace lc758xx {
namespace {

using avr::Register;

struct Source {
  int vector;
  Register &flags;
  int flag;
  Register &enables;
  int enable;

  bool is_enabled() const { return enables & 1 << enable; }
};

// An extra interrupt that works on any pin, for lc758xx_on_fall and for boards other than the Uno.
constexpr int ANY_PIN_vect = 0;
Register any_pin_flag, any_pin_enabled;
Trigger any_pin_trigger;

// In order of priority, highest first.
constexpr Source SOURCES[] = {
    {ANY_PIN_vect, any_pin_flag, 0, any_pin_enabled, 0},
    {INT0_vect, EIFR, INTF0, EIMSK, INT0},
    {INT1_vect, EIFR, INTF1, EIMSK, INT1},
    {PCINT0_vect, PCIFR, PCIF0, PCICR, PCIE0},
    {PCINT1_vect, PCIFR, PCIF1, PCICR, PCIE1},
    {PCINT2_vect, PCIFR, PCIF2, PCICR, PCIE2},
    {WDT_vect, WDTCSR, WDIF, WDTCSR, WDIE},
    {TIMER2_COMPA_vect, TIFR2, OCF2A, TIMSK2, OCIE2A},
    {TIMER2_COMPB_vect, TIFR2, OCF2B, TIMSK2, OCIE2B},
    {TIMER2_OVF_vect, TIFR2, TOV2, TIMSK2, TOIE2},
    {TIMER1_COMPA_vect, TIFR1, OCF1A, TIMSK1, OCIE1A},
    {TIMER1_COMPB_vect, TIFR1, OCF1B, TIMSK1, OCIE1B},
    {TIMER1_OVF_vect, TIFR1, TOV1, TIMSK1, TOIE1},
    {TIMER0_COMPA_vect, TIFR0, OCF0A, TIMSK0, OCIE0A},
    {TIMER0_COMPB_vect, TIFR0, OCF0B, TIMSK0, OCIE0B},
    {TIMER0_OVF_vect, TIFR0, TOV0, TIMSK0, TOIE0},
    {SPI_STC_vect, SPSR, SPIF, SPCR, SPIE},
    {USART_RX_vect, UCSR0A, RXC0, UCSR0B, RXCIE0},
    {USART_UDRE_vect, UCSR0A, UDRE0, UCSR0B, UDRIE0},
    {USART_TX_vect, UCSR0A, TXC0, UCSR0B, TXCIE0},
    {ADC_vect, ADCSRA, ADIF, ADCSRA, ADIE},
};
// The hardware takes about this long to enter a handler and to leave it.
constexpr int ENTRY_NS = 1000;

void (*handlers[SPM_READY_vect + 1])();
bool has_any_handler, in_handler, sei_or_cli_called;

// Whether this source watches DO's pin. A pin change interrupt must also have it in its mask.
bool senses_do(const Source &source) {
  const int pin = setup_given.data_out;
  if (pin < 0 || source.vector > PCINT2_vect) return false;
  if (source.vector <= INT1_vect) return source.vector == ANY_PIN_vect || pin == 2 + source.flag;
  return lc758xx_port_of(pin) == 2 + source.flag && (&PCMSK0)[source.flag] & lc758xx_mask_of(pin);
}

Trigger trigger_of(const Source &source) {
  if (source.vector == ANY_PIN_vect) return any_pin_trigger;
  return source.vector <= INT1_vect ? Trigger(EICRA >> 2 * source.flag & 3) : ON_CHANGE;
}

bool is_armed(const Source &source) {
  bool can_happen = source.vector > PCINT2_vect || senses_do(source);
  return handlers[source.vector] && source.is_enabled() && can_happen;
}

bool is_pending(const Source &source) {
  if (senses_do(source) && trigger_of(source) == ON_LOW) return state.do_low;
  return source.flags & 1 << source.flag;
}

template <typename Test>
const Source *find_armed(Test test) {
  if (!has_any_handler) return nullptr;
  for (const Source &source : SOURCES) {
    if (source.is_enabled() && is_armed(source) && test(source)) return &source;
  }
  return nullptr;
}

bool are_enabled() { return SREG & _BV(SREG_I) && !in_handler; }

}  // namespace

int64_t interrupts_taken;

bool avr::has_handler(Register &flags, int bit) {
  return find_armed([&](const Source &s) { return &s.flags == &flags && s.flag == bit; });
}

bool interrupts_watch_do() { return find_armed(senses_do); }
bool may_be_interrupted() { return are_enabled() && find_armed([](auto &) { return true; }); }

void on_do_change() {
  for (const Source &source : SOURCES) {
    if (!senses_do(source)) continue;
    Trigger trigger = trigger_of(source);
    if (trigger == ON_CHANGE || trigger == (state.do_low ? ON_FALL : ON_RISE)) {
      source.flags |= 1 << source.flag;
    }
  }
}

bool take_interrupt() {
  const Source *source = are_enabled() ? find_armed(is_pending) : nullptr;
  if (!source) return false;
  // The serial port's flags stay until its data register is read or written.
  bool stays = source->vector == USART_RX_vect || source->vector == USART_UDRE_vect;
  if (!stays) source->flags &= ~(1 << source->flag);
  if (source->vector == WDT_vect && WDTCSR & _BV(WDE)) WDTCSR &= ~_BV(WDIE);
  interrupts_taken++;
  in_handler = true;
  SREG &= ~_BV(SREG_I);
  advance(source->vector <= INT1_vect ? setup_given.pin_time : ENTRY_NS);
  handlers[source->vector]();
  avr::finish_store();
  SREG |= _BV(SREG_I);
  in_handler = false;
  return true;
}

void attach(int pin, void (*handler)(), Trigger trigger) {
  avr::finish_store();
  if (pin < 0 || pin != setup_given.data_out) return;
  poll_do();
  const Source &source = SOURCES[pin == 2 || pin == 3 ? pin - 1 : ANY_PIN_vect];
  const int bit = source.flag;
  if (source.vector == ANY_PIN_vect) any_pin_trigger = trigger;
  else EICRA = (EICRA & ~(3 << 2 * bit)) | (trigger & 3) << 2 * bit;
  source.flags &= ~(1 << bit);
  source.enables = (source.enables & ~(1 << bit)) | bool(handler) << bit;
  lc758xx_set_vector(source.vector, handler);
  if (!sei_or_cli_called && !in_handler) SREG |= _BV(SREG_I);
}

}  // namespace lc758xx

using namespace lc758xx;

void lc758xx_set_vector(int vector, void (*handler)(void)) {
  handlers[vector] = handler;
  has_any_handler = true;
}

void lc758xx_on_fall(int pin, void (*handler)(void)) { attach(pin, handler, ON_FALL); }

void lc758xx_enable_interrupts(int enabled) {
  avr::finish_store();
  sei_or_cli_called = true;
  SREG = enabled ? SREG | _BV(SREG_I) : SREG & ~_BV(SREG_I);
  // Time must pass, or a loop that polls a handler's variable between cli() and sei() would hang.
  if (enabled) lc758xx_delay_cycles(2);
}
