// The port registers. On an input pin, the PORTx bit switches the pull-up.
#include "avr.h"

namespace lc758xx::avr {
namespace {

constexpr int FIRST_PINS[] = {8, 14, 0}, WIDTHS[] = {6, 6, 8};
// Ports B, C and D are 2 to 4, as in Arduino. Extra ports hold the pins that an Uno lacks.
constexpr int PORT_B = 2, FIRST_EXTRA_PORT = 5, FIRST_EXTRA_PIN = 20, EXTRA_ADDRESS = 0x100;

int port_of(Register &cell) {
  int extra = &cell - &lc758xx_registers[EXTRA_ADDRESS];
  return extra < 0 ? PORT_B + (&cell - &PINB) / 3 : FIRST_EXTRA_PORT + extra / 3;
}

template <typename Action>
void for_each_pin(int port, Action action) {
  bool extra = port >= FIRST_EXTRA_PORT;
  int first = extra ? FIRST_EXTRA_PIN + 8 * (port - FIRST_EXTRA_PORT) : FIRST_PINS[port - PORT_B];
  int width = extra ? 8 : WIDTHS[port - PORT_B];
  for (int bit = 0; bit < width && first + bit < PINS; bit++) action(first + bit, bit);
}

Register &register_of(uint8_t pin, Role role) {
  return lc758xx_port_registers(lc758xx_port_of(pin))[role];
}

}  // namespace

Role role_of(Register &cell) {
  bool is_port = (&PINB <= &cell && &cell <= &PORTD) || &cell >= &lc758xx_registers[EXTRA_ADDRESS];
  return is_port ? Role(&cell - lc758xx_port_registers(port_of(cell))) : NO_ROLE;
}

void load_port(Register &pins) {
  uint8_t value = 0;
  for_each_pin(port_of(pins), [&](int pin, int bit) { value |= sense(pin) << bit; });
  pins = value;
}

void store_port(Register &cell) {
  if (role_of(cell) == PIN_ROLE) (&cell)[PORT_ROLE] ^= cell;
  for_each_pin(port_of(cell), [](int pin, int) { refresh_pin(pin); });
}

bool port_bit(uint8_t pin, Role role) { return register_of(pin, role) & lc758xx_mask_of(pin); }

void set_port_bit(uint8_t pin, Role role, bool level) {
  finish_store();
  Register &cell = register_of(pin, role);
  cell = level ? cell | lc758xx_mask_of(pin) : cell & ~lc758xx_mask_of(pin);
  refresh_pin(pin);
}

void refresh_pin(uint8_t pin) {
  bool latch = port_bit(pin, PORT_ROLE), spi = is_spi_master();
  if (!port_bit(pin, DDR_ROLE) || (spi && pin == MISO_PIN)) return release(pin, latch);
  if (spi && pin == SCK_PIN) drive(pin, state.spi.sck);
  else drive(pin, spi && pin == MOSI_PIN ? state.spi.mosi : latch);
}

}  // namespace lc758xx::avr

using namespace lc758xx::avr;

uint8_t lc758xx_port_of(uint8_t pin) {
  if (pin >= FIRST_EXTRA_PIN) return FIRST_EXTRA_PORT + (pin - FIRST_EXTRA_PIN) / 8;
  return PORT_B + (pin < 8 ? 2 : pin >= 14);
}

uint8_t lc758xx_mask_of(uint8_t pin) {
  if (pin >= FIRST_EXTRA_PIN) return 1 << (pin - FIRST_EXTRA_PIN) % 8;
  return 1 << (pin - FIRST_PINS[lc758xx_port_of(pin) - PORT_B]);
}

volatile uint8_t *lc758xx_port_registers(uint8_t port) {
  if (port < FIRST_EXTRA_PORT) return &PINB + 3 * (port - PORT_B);
  return &lc758xx_registers[EXTRA_ADDRESS + 3 * (port - FIRST_EXTRA_PORT)];
}
