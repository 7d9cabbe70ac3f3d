// Every UART prints to standard error, and the first reads standard input.
#include <simavr/avr_uart.h>

#include "emulator.h"

namespace lc758xx {
namespace {

constexpr int FRAME_BITS = 10;

avr_uart_t *first;

// The ATmega8, 16 and 32 have UBRRH and UCSRC at one address, and bit 7 chooses between them.
void write_shared(avr_t *, avr_io_addr_t address, uint8_t value, void *) {
  if (!(value & 0x80)) avr->data[address] = value;
}

// simavr always counts a parity bit, and misses a U2X that is set after the rate.
void set_rate(avr_uart_t *uart) {
  const int divider = avr_regbit_get(avr, uart->ubrrh) << 8 | avr_regbit_get(avr, uart->ubrrl);
  uart->cycles_per_byte = FRAME_BITS * (divider + 1) * (avr_regbit_get(avr, uart->u2x) ? 8 : 16);
}

void print(avr_irq_t *, uint32_t value, void *uart) {
  set_rate(static_cast<avr_uart_t *>(uart));
  fputc(value, stderr);
}

}  // namespace

void connect_serial() {
  for (avr_uart_t *uart : peripherals<avr_uart_t>("uart")) {
    if (!first) first = uart;
    uart->flags = 0;  // Or simavr prints lines itself, and waits in real time.
    avr_irq_register_notify(uart->io.irq + UART_IRQ_OUTPUT, print, uart);
    if (uart->r_ucsrc == uart->ubrrh.reg) {
      on_write(uart->r_ucsrc, write_shared);
      avr->data[uart->r_ucsrc] = 0;
    }
  }
}

void feed_serial() {
  if (!first || !avr_regbit_get(avr, first->rxen)) return;
  if (first->input.read != first->input.write) return;
  set_rate(first);
  if (int byte = getchar(); byte != EOF) avr_raise_irq(first->io.irq + UART_IRQ_INPUT, byte);
}

}  // namespace lc758xx
