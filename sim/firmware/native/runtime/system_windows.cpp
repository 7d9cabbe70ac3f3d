#ifdef _WIN32

#include "system.h"

#define WIN32_LEAN_AND_MEAN
#include <fcntl.h>
#include <io.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

namespace lc758xx::host {
namespace {

constexpr int IDLE_ROUNDS = 40;  // A second.

HANDLE to_simulator, from_simulator, firmware;

HANDLE duplicate(HANDLE handle) {
  HANDLE self = GetCurrentProcess(), copy = nullptr;
  DuplicateHandle(self, handle, self, &copy, 0, FALSE, DUPLICATE_SAME_ACCESS);
  return copy;
}

template <typename Call>
void move(Call call, HANDLE file, char *data, size_t size) {
  for (DWORD moved; size; data += moved, size -= moved) {
    if (!call(file, data, size, &moved, nullptr) || !moved) _exit(1);
  }
}

LONG WINAPI on_exception(EXCEPTION_POINTERS *pointers) {
  const EXCEPTION_RECORD &fault = *pointers->ExceptionRecord;
  switch (fault.ExceptionCode) {
    case EXCEPTION_ACCESS_VIOLATION:
      on_crash(fault.ExceptionInformation[1] < 4096 ? NULL_POINTER : BAD_POINTER,
               !fault.ExceptionAddress);
    case EXCEPTION_STACK_OVERFLOW:
      on_crash(BAD_POINTER, false);
    case EXCEPTION_INT_DIVIDE_BY_ZERO:
      on_crash(DIVISION, false);
    case EXCEPTION_BREAKPOINT:
    case EXCEPTION_ILLEGAL_INSTRUCTION:
    case EXCEPTION_PRIV_INSTRUCTION:
      on_crash(TRAP, false);
  }
  return EXCEPTION_CONTINUE_SEARCH;
}

uint64_t cpu_ms() {
  FILETIME created, ended, kernel, user;
  GetThreadTimes(firmware, &created, &ended, &kernel, &user);
  auto ms = [](FILETIME t) { return (uint64_t(t.dwHighDateTime) << 32 | t.dwLowDateTime) / 10000; };
  return ms(kernel) + ms(user);
}

DWORD WINAPI keep_checking(void *) {
  for (uint64_t checked = cpu_ms(), idle_rounds = 0;; Sleep(CHECK_MS / 2)) {
    CONTEXT context = {};
    context.ContextFlags = CONTEXT_CONTROL;
    SuspendThread(firmware);
    GetThreadContext(firmware, &context);  // Returns only once the thread has really stopped.
    if (cpu_ms() >= checked + CHECK_MS) {
      checked += CHECK_MS;
      idle_rounds = 0;
      check_progress();
    } else if (++idle_rounds % IDLE_ROUNDS == 0 && !channel_busy) {
      report_time();  // If it is stuck in a system call, the simulator ends it without warning.
    }
    ResumeThread(firmware);
  }
}

}  // namespace

void open_channel(const char *input) {
  from_simulator = duplicate(GetStdHandle(STD_INPUT_HANDLE));
  to_simulator = duplicate(GetStdHandle(STD_OUTPUT_HANDLE));
  _dup2(2, 1);
  _setmode(1, _O_BINARY);
  if (!freopen(input, "rb", stdin)) _exit(2);
}

void send(const void *data, size_t size) { move(WriteFile, to_simulator, (char *)data, size); }
void receive(void *data, size_t size) { move(ReadFile, from_simulator, (char *)data, size); }

void supervise() {
  ULONG spare_stack = 1 << 16;  // The crash may be a stack overflow.
  SetThreadStackGuarantee(&spare_stack);
  AddVectoredExceptionHandler(1, on_exception);
  signal(SIGABRT, [](int) { on_crash(ABORT, false); });
  firmware = duplicate(GetCurrentThread());
  CreateThread(nullptr, 0, keep_checking, nullptr, 0, nullptr);
}

void post_backtrace() {}

}  // namespace lc758xx::host

#endif
