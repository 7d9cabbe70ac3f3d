// Pins, time and interrupts of the Arduino shim.
#include "Arduino.h"

#include "avr.h"

using namespace lc758xx;

namespace {

int pin_of(int interrupt) { return interrupt < 2 ? interrupt + 2 : interrupt - 2; }

int place(int step, uint8_t order) { return order == LSBFIRST ? step : 7 - step; }

uint64_t micros64() { return (lc758xx_time_ns() - state.started) / 1000; }

uint32_t random_state = 1;

}  // namespace

void pinMode(uint8_t pin, uint8_t mode) {
  // In this order, a pin that becomes an input never drives its pull-up's level.
  avr::set_port_bit(pin, avr::DDR_ROLE, mode == OUTPUT);
  if (mode != OUTPUT) avr::set_port_bit(pin, avr::PORT_ROLE, mode == INPUT_PULLUP);
  spend_pin_time();
}

void digitalWrite(uint8_t pin, uint8_t level) {
  avr::set_port_bit(pin, avr::PORT_ROLE, level);
  spend_pin_time();
}

int digitalRead(uint8_t pin) { return lc758xx_read_pin(pin); }

int analogRead(uint8_t pin) {
  delayMicroseconds(100);
  return sense(pin < A0 ? A0 + pin : pin) ? 1023 : 0;
}

void analogWrite(uint8_t pin, int value) {
  avr::set_port_bit(pin, avr::DDR_ROLE, true);
  digitalWrite(pin, value >= 128);
}

void shiftOut(uint8_t data_pin, uint8_t clock_pin, uint8_t order, uint8_t value) {
  for (int step = 0; step < 8; step++) {
    digitalWrite(data_pin, bitRead(value, place(step, order)));
    digitalWrite(clock_pin, HIGH);
    digitalWrite(clock_pin, LOW);
  }
}

uint8_t shiftIn(uint8_t data_pin, uint8_t clock_pin, uint8_t order) {
  uint8_t value = 0;
  for (int step = 0; step < 8; step++) {
    digitalWrite(clock_pin, HIGH);
    value |= digitalRead(data_pin) << place(step, order);
    digitalWrite(clock_pin, LOW);
  }
  return value;
}

unsigned long pulseIn(uint8_t pin, uint8_t level, unsigned long timeout_us) {
  const unsigned long end = micros() + timeout_us;
  auto wait_while = [&](bool held) {
    while (digitalRead(pin) == held && micros() < end) continue;
    return micros();
  };
  wait_while(level);
  const unsigned long start = wait_while(!level), stop = wait_while(level);
  return stop < end ? stop - start : 0;
}

void delay(unsigned long ms) { lc758xx_delay_ms(ms); }
void delayMicroseconds(unsigned int us) {
  if (us > 1) lc758xx_delay_us(us);  // The real core returns at once from a shorter one.
}
unsigned long millis() { return micros64() / 1000; }
unsigned long micros() { return micros64(); }
__attribute__((weak)) void yield() { spend_pin_time(); }

void attachInterrupt(int interrupt, void (*handler)(), int mode) {
  const int pin = pin_of(interrupt);
  if (interrupt > 1 && pin == setup_given.data_out) post(NO_SUCH_INTERRUPT, pin);
  attach(pin, handler, static_cast<Trigger>(mode));
}
void detachInterrupt(int interrupt) { attach(pin_of(interrupt), nullptr, ON_FALL); }

long map(long value, long from_low, long from_high, long to_low, long to_high) {
  if (from_high == from_low) return to_low - 1;  // An AVR's division by zero gives -1.
  return to_low + (value - from_low) * (to_high - to_low) / (from_high - from_low);
}
// Park and Miller's minimal standard generator, so that the numbers match an Uno's.
long random() { return random_state = (random_state ? random_state : 1) * 16807ULL % 0x7FFFFFFF; }
long random(long below) { return below > 0 ? random() % below : 0; }
long random(long lowest, long below) { return lowest + random(below - lowest); }
void randomSeed(unsigned long seed) { random_state = seed ? seed : random_state; }

// The timers run as the Arduino core leaves them, for sketches that attach an interrupt to one.
static void start_peripherals() {
  avr::write(TCCR0A, _BV(WGM01) | _BV(WGM00));
  avr::write(TCCR0B, _BV(CS01) | _BV(CS00));
  avr::write(TCCR1A, _BV(WGM10));
  avr::write(TCCR1B, _BV(CS11) | _BV(CS10));
  avr::write(TCCR2A, _BV(WGM20));
  avr::write(TCCR2B, _BV(CS22));
  avr::write(ADCSRA, _BV(ADEN) | 7);
  SREG |= _BV(SREG_I);
}

// For a sketch with its own main. Weak, because other sketches may define their own init.
__attribute__((weak)) void init() { start_peripherals(); }

__attribute__((weak)) void serialEvent() {}

// A sketch may bring its own main, as on the real core.
__attribute__((weak)) int main() {
  start_peripherals();
  setup();
  for (;;) {
    loop();
    if (Serial.available()) serialEvent();  // This also lets time pass in an empty loop.
  }
}
