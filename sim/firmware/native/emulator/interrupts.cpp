// What simavr 1.6 lacks in the pins' interrupts: a flag that a written 1 clears, a flag that waits
// until its interrupt is enabled, and a low level that costs nothing while it is not.
#include <simavr/avr_extint.h>
#include <simavr/avr_ioport.h>

#include "emulator.h"

namespace lc758xx {
namespace {

avr_extint_t *external;
std::vector<avr_int_vector_t *> vectors;

void write_flags(avr_t *, avr_io_addr_t address, uint8_t value, void *) {
  for (avr_int_vector_t *vector : vectors) {
    if (vector->raised.reg == address && value >> vector->raised.bit & 1) {
      avr_clear_interrupt(avr, vector);
    }
  }
}

}  // namespace

void connect_interrupts() {
  external = peripherals<avr_extint_t>("extint").at(0);
  reset_interrupts();
  for (auto &each : external->eint) {
    if (each.port_ioctl) vectors.push_back(&each.vector);
  }
  for (avr_ioport_t *port : peripherals<avr_ioport_t>("port")) {
    if (port->r_pcint) vectors.push_back(&port->pcint);
  }
  for (avr_int_vector_t *vector : vectors) {
    on_write(vector->raised.reg, write_flags);
    avr_irq_register_notify(
        avr_iomem_getirq(avr, vector->enable.reg, nullptr, AVR_IOMEM_IRQ_ALL),
        [](avr_irq_t *, uint32_t, void *) { mark_pins_stale(); }, nullptr);
  }
}

void reset_interrupts() {
  for (auto &each : external->eint) each.strict_lvl_trig = 0;
}

void update_interrupts() {
  for (int n = 0; n < EXTINT_COUNT; n++) {
    auto &each = external->eint[n];
    if (!each.isc[1].reg || avr_regbit_get_array(avr, each.isc, 2)) continue;
    if (avr_regbit_get(avr, each.vector.enable) && !external->io.irq[n].value) {
      avr_raise_interrupt(avr, &each.vector);
    } else if (avr_regbit_get(avr, each.vector.raised)) {
      avr_clear_interrupt(avr, &each.vector);
    }
  }
  for (avr_int_vector_t *vector : vectors) {
    if (avr_regbit_get(avr, vector->raised) && avr_regbit_get(avr, vector->enable)) {
      avr_raise_interrupt(avr, vector);
    }
  }
}

}  // namespace lc758xx
