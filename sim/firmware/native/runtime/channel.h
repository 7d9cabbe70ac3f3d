// What passes between the firmware and the simulator. sim/firmware/link.py is the other end.
#pragma once

#include <stdint.h>

namespace lc758xx {

enum Kind : int64_t {
  EDGE,         // The bus changed; the value is its state.
  ALIVE,        // Reports the simulated time.
  READ_DO,      // Needs a reply.
  SHOW,         // Needs a reply.
  PIN_USED,     // The value is a pin, driven for the first time.
  FIRST_WRITE,  // The first bit of any transfer but a key read.
  EARLY_READ,   // The value is the ns since CL or CE fell in a key read.
  DO_SAMPLED,   // A key read has ended. Bit n: the firmware read DO after n falls of CL.
  DO_SEEN,      // Bit n: the level that it read.
  DO_SENT,      // Bit n: what the chip was sending.
  KEYS_READ,    // Follows those three. The value is twice CL's falls, plus its level at rest.
  LEFT_OPEN,    // The run ends with CE high. The value is the number of bits not yet latched.
  TIME_UP,      // The value is when the delay under way would have ended.
  RETURNED,
  HALTED,     // It entered an empty endless loop.
  WAITING,    // The run ended while the firmware was busy-waiting for an interrupt.
  RESTARTED,  // The value is 1 if the watchdog timer did it.
  HUNG,
  CRASHED,  // The value is a Crash.
  FRAME,    // The value is a code address, innermost first.
  LETTER,   // The value is the next byte of a text, which one of the next two kinds ends.
  OVERRUN,  // The text is the file and line that went outside an array.
  FAULT,    // The text says how the firmware crashed on the emulator.
  NO_SUCH_INTERRUPT,  // The value is a pin that has none on an Uno.
  RESET,              // As RESTARTED, but the process runs on.
  POLLED,             // The value is twice an input pin that was read often, plus its level.
  LISTENING,          // The run ends with the SPI port as a slave.
};

enum Crash : int64_t { NULL_POINTER, BAD_POINTER, DIVISION, ABORT, TRAP };

struct Reply {
  int64_t time, level, valid_until;
};

// Fills in `setup_given`.
void read_setup();

// Records go in batches, so firmware that only writes never waits for the simulator.
void post(Kind kind, int64_t value = 0);
void post_text(Kind kind, const char *format, ...);
void flush();
Reply ask(Kind kind);

// Set while the batch is being changed or the simulator is awaited. Hang checks then do nothing.
extern volatile bool channel_busy;

}  // namespace lc758xx
