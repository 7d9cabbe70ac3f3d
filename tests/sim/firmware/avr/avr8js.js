// Runs an ATmega328P at 16 MHz on avr8js. Reads a job as JSON, and prints each change of the bus.
const js = require("avr8js");
const job = JSON.parse(require("fs").readFileSync(0));
const flash = new Uint8Array(32768);
flash.set(job.flash);
const cpu = new js.CPU(new Uint16Array(flash.buffer), 2048);
const ports = [js.portBConfig, js.portCConfig, js.portDConfig].map((c) => new js.AVRIOPort(cpu, c));
[js.timer0Config, js.timer1Config, js.timer2Config].forEach((c) => new js.AVRTimer(cpu, c));
new js.AVRUSART(cpu, js.usart0Config, 16e6);
const level = (pin) => cpu.data[ports[(pin >> 3) - 1].portConfig.PORT] >> (pin & 7) & 1;
const [ce, cl, di, dataOut] = job.wiring;
const edges = [], bytes = [];

const spi = new js.AVRSPI(cpu, js.spiConfig, 16e6);
spi.onByte = (value) => {
  bytes.push([level(ce), spi.dataOrder, value]);
  cpu.addClockEvent(() => spi.completeTransfer(0), spi.transferCycles);
};
for (let bus = 0; cpu.cycles < job.cycles;) {
  if (cpu.progMem[cpu.pc] >> 8 == 0x98) cpu.cycles++;  // Its CBI takes 1 cycle; the manual says 2.
  js.avrInstruction(cpu);
  const now = level(ce) | level(cl) << 1 | level(di) << 2;
  if (now != bus) edges.push([cpu.cycles, bus = now]);
  while (job.do.length && job.do[0][0] <= cpu.cycles) {
    ports[(dataOut >> 3) - 1].setPin(dataOut & 7, job.do.shift()[1]);
  }
  const pc = cpu.pc;
  cpu.tick();
  if (cpu.pc != pc) cpu.cycles += 2;  // It enters a handler in 2 cycles; the datasheet says 4.
}
console.log(JSON.stringify({ edges, bytes }));
