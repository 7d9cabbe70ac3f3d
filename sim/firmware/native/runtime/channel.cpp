#include "channel.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "machine.h"
#include "system.h"

namespace lc758xx {
namespace {

constexpr int BATCH = 2048;
struct {
  int64_t time, kind, value;
} batch[BATCH];
volatile int count;

void send_batch() {
  host::send(batch, count * sizeof *batch);
  count = 0;
}

}  // namespace

volatile bool channel_busy;

void read_setup() {
  char *numbers = getenv("LC758XX_SETUP");
  if (!numbers) {
    fputs("This program runs only under `lc758xx firmware`.\n", stderr);
    _Exit(2);
  }
  auto *fields = reinterpret_cast<int64_t *>(&setup_given);
  for (size_t n = 0; n < sizeof setup_given / sizeof *fields; n++) {
    fields[n] = strtoll(numbers, &numbers, 10);
  }
}

void post(Kind kind, int64_t value) {
  channel_busy = true;
  // Pins that change at the same time make one edge.
  bool joins = count && kind == EDGE && batch[count - 1].kind == EDGE &&
               batch[count - 1].time == state.now;
  if (!joins && count == BATCH) send_batch();
  batch[joins ? count - 1 : count++] = {state.now, kind, value};
  __atomic_signal_fence(__ATOMIC_SEQ_CST);
  channel_busy = false;
}

void post_text(Kind kind, const char *format, ...) {
  char text[500];
  va_list values;
  va_start(values, format);
  vsnprintf(text, sizeof text, format, values);
  va_end(values);
  for (const char *at = text; *at; at++) post(LETTER, uint8_t(*at));
  post(kind);
}

void flush() {
  channel_busy = true;
  send_batch();
  channel_busy = false;
}

Reply ask(Kind kind) {
  post(kind);
  flush();
  Reply reply;
  channel_busy = true;
  host::receive(&reply, sizeof reply);
  channel_busy = false;
  return reply;
}

}  // namespace lc758xx
