// The functions that differ between operating systems. Each system_*.cpp implements them.
#pragma once

#include <stddef.h>

#include "channel.h"

namespace lc758xx {

// In CPU time, so that a busy computer does not look like a hang.
constexpr int CHECK_MS = 50;

namespace host {

// The simulator's pipes arrive as standard input and output. Duplicate them, then redirect the
// firmware's standard input to the file `input`, and its standard output to standard error.
void open_channel(const char *input);
// Each ends the program if the simulator has gone.
void send(const void *data, size_t size);
void receive(void *data, size_t size);

// From now on call `check_progress` and `on_crash`.
void supervise();
// Post the stack, where that is possible. A FRAME of 0 stands for code in a system library.
void post_backtrace();

}  // namespace host

// Called every CHECK_MS, with the firmware stopped wherever it was.
void check_progress();
// Send the pending records, and the time if it has advanced since the last call.
void report_time();
[[noreturn]] void on_crash(Crash crash, bool jumped_to_zero);

}  // namespace lc758xx
