// The ports and the analogue inputs.
#include <simavr/avr_adc.h>
#include <simavr/avr_ioport.h>

#include <deque>

#include "emulator.h"

namespace lc758xx {

namespace {

// An input that is read this often counts as polled.
constexpr int POLLS = 5;
constexpr int NOT_DRIVEN = -1;

struct Input {
  int64_t time, pin, millivolts;
};
std::deque<Input> inputs;
int outside_mv[PINS];
int64_t reads[PINS];
avr_ioport_t *ports[PINS / 8];
std::vector<int> channel_pins;

int first_pin(const avr_ioport_t *port) { return 8 * (port->name - 'A'); }

int millivolts(int pin) {
  const auto &own = state.pins[pin];
  if (pin == setup_given.data_out) return SUPPLY_MV * (!state.do_low && (own.level || !own.driven));
  return own.driven || outside_mv[pin] == NOT_DRIVEN ? SUPPLY_MV * own.level : outside_mv[pin];
}

bool level_of(int pin) { return millivolts(pin) > SUPPLY_MV / 2; }

// Pass a pin's level on to simavr's interrupts and timers.
void publish(int pin) {
  avr_ioport_t *port = ports[pin / 8];
  if (!port) return;
  const int bit = pin % 8, level = level_of(pin);
  port->external.pull_value = (port->external.pull_value & ~(1 << bit)) | level << bit;
  avr_raise_irq(port->io.irq + bit, level);
}

void follow_port(int pin) {
  const avr_ioport_t *port = ports[pin / 8];
  const bool driven = avr->data[port->r_ddr] >> pin % 8 & 1;
  const bool written = avr->data[port->r_port] >> pin % 8 & 1;
  const bool level = driven ? spi_level(pin, written) : written;
  auto &own = state.pins[pin];
  if (driven == own.driven && level == own.level) return;
  if (driven && !own.used) post(PIN_USED, pin);
  own = {driven, level, own.used || driven};
  publish(pin);
}

void follow_bus() {
  const int64_t poll = next_do_poll();
  update_bus();
  if (next_do_poll() != poll) schedule_tick();
}

int destination_of(int opcode) { return opcode >> 4 & 31; }

// The bits of a PINx register that the running instruction is after, judged by the next one.
// Without this, reading a button would count as a sample of DO on the same port.
uint8_t wanted_bits() {
  const int opcode = opcode_at(avr->pc), loaded = destination_of(opcode);
  if ((opcode & 0xFD00) == 0x9900) return 1 << (opcode & 7);  // SBIC, SBIS
  const bool is_lds = (opcode & 0xFE0F) == 0x9000;
  const int next = opcode_at(avr->pc + (is_lds ? 4 : 2));
  const int first = destination_of(next), second = (next >> 5 & 16) | (next & 15);
  if (next >= 0xFA00 && first == loaded) return 1 << (next & 7);  // BST, SBRC, SBRS
  if (next >> 12 == 7 && (first | 16) == loaded) return (next >> 4 & 0xF0) | (next & 15);  // ANDI
  if ((next & 0xFC00) == 0x2000 && (first == loaded) != (second == loaded)) {  // AND
    return avr->data[first == loaded ? second : first];
  }
  return 0xFF;
}

uint8_t read_port(avr_t *, avr_io_addr_t, void *param) {
  // SBI toggles one pin, but simavr writes back all that it has read.
  if ((opcode_at(avr->pc) & 0xFD00) == 0x9800) return 0;
  set_time(avr->cycle);
  const int first = first_pin(static_cast<avr_ioport_t *>(param)), wanted = wanted_bits();
  uint8_t levels = 0;
  for (int bit = 0; bit < 8; bit++) {
    levels |= (wanted >> bit & 1 ? read_pin(first + bit) : level_of(first + bit)) << bit;
  }
  return levels;
}

void start_conversion(avr_irq_t *, uint32_t, void *param) {
  auto *adc = static_cast<avr_adc_t *>(param);
  for (size_t channel = 0; channel < channel_pins.size(); channel++) {
    avr_raise_irq(adc->io.irq + channel, millivolts(channel_pins[channel]));
  }
  const avr_adc_mux_t mux = adc->muxmode[avr_regbit_get_array(avr, adc->mux, ARRAY_SIZE(adc->mux))];
  if (mux.kind == ADC_MUX_SINGLE && mux.src < channel_pins.size()) reads[channel_pins[mux.src]]++;
}

}  // namespace

void connect_pins() {
  std::fill_n(outside_mv, PINS, NOT_DRIVEN);
  for (int count = next_number(); count--;) channel_pins.push_back(next_number());
  for (int count = next_number() / 3; count--;) {
    inputs.push_back({next_number(), next_number(), next_number()});
  }
  const auto all = peripherals<avr_ioport_t>("port");
  // The older chips, which have no pin change interrupts, ignore a write to PINx.
  const bool toggles = std::any_of(all.begin(), all.end(), [](auto *p) { return p->r_pcint; });
  for (avr_ioport_t *port : all) {
    ports[port->name - 'A'] = port;
    port->external.pull_mask = 0xFF;
    on_read(port->r_pin, read_port, port);
    if (!toggles) on_write(port->r_pin, [](avr_t *, avr_io_addr_t, uint8_t, void *) {});
    for (int index : {IOPORT_IRQ_REG_PORT, IOPORT_IRQ_DIRECTION_ALL}) {
      port->io.irq[index].flags &= ~IRQ_FLAG_FILTERED;
      auto mark = [](avr_irq_t *, uint32_t, void *) { mark_pins_stale(); };
      avr_irq_register_notify(port->io.irq + index, mark, nullptr);
    }
  }
  for (int pin = 0; pin < PINS; pin++) publish(pin);
  for (avr_adc_t *adc : peripherals<avr_adc_t>("adc")) {
    avr_irq_register_notify(adc->io.irq + ADC_IRQ_OUT_TRIGGER, start_conversion, adc);
  }
}

void update_pins() {
  for (const avr_ioport_t *port : ports) {
    for (int bit = 0; port && bit < 8; bit++) follow_port(first_pin(port) + bit);
  }
  follow_bus();
  update_interrupts();
}

void update_pin(int pin) {
  follow_port(pin);
  follow_bus();
}

bool read_pin(int pin) {
  reads[pin]++;
  return pin == setup_given.data_out ? sense(pin) : level_of(pin);
}

void on_do_change() {
  publish(setup_given.data_out);
  update_interrupts();
}

int64_t apply_inputs() {
  for (; !inputs.empty() && inputs.front().time <= state.now; inputs.pop_front()) {
    outside_mv[inputs.front().pin] = inputs.front().millivolts;
    publish(inputs.front().pin);
    update_interrupts();
  }
  return inputs.empty() ? NEVER : inputs.front().time;
}

void report_polled_pins() {
  for (int pin = 0; pin < PINS; pin++) {
    if (reads[pin] >= POLLS && !state.pins[pin].driven) post(POLLED, 2 * pin + level_of(pin));
  }
}

}  // namespace lc758xx
