// Linux and macOS.
#ifndef _WIN32

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <unistd.h>
#if defined(__linux__) && __has_include(<execinfo.h>)
#include <execinfo.h>
#include <link.h>
#define HAS_BACKTRACE
#endif

#include "system.h"

namespace lc758xx::host {
namespace {

int to_simulator, from_simulator;

// With readv and writev, because firmware may well define its own `read` and `write`.
template <typename Call>
void move(Call call, int file, void *data, size_t size) {
  iovec rest = {data, size};
  while (rest.iov_len) {
    ssize_t moved = call(file, &rest, 1);
    if (moved < 0 && errno == EINTR) continue;
    if (moved <= 0) _exit(1);
    rest = {static_cast<char *>(rest.iov_base) + moved, rest.iov_len - moved};
  }
}

bool is_at_zero(const ucontext_t *context) {
#if defined(__APPLE__) && defined(__aarch64__)
  return !context->uc_mcontext->__ss.__pc;
#elif defined(__APPLE__)
  return !context->uc_mcontext->__ss.__rip;
#elif defined(__linux__) && defined(__x86_64__)
  return !context->uc_mcontext.gregs[REG_RIP];
#elif defined(__linux__) && defined(__aarch64__)
  return !context->uc_mcontext.pc;
#elif defined(__linux__) && defined(__arm__)
  return !context->uc_mcontext.arm_pc;
#else
  return false;
#endif
}

void on_signal(int number, siginfo_t *info, void *context) {
  Crash crash = number == SIGFPE ? DIVISION : number == SIGABRT ? ABORT : TRAP;
  if (number == SIGSEGV || number == SIGBUS) {
    // For a non-canonical address the kernel reports address 0, with an si_code of 128.
    bool is_low = reinterpret_cast<uintptr_t>(info->si_addr) < 4096 && info->si_code < 128;
    crash = is_low ? NULL_POINTER : BAD_POINTER;
  }
  on_crash(crash, is_at_zero(static_cast<ucontext_t *>(context)));
}

#ifdef HAS_BACKTRACE
dl_phdr_info program;

uintptr_t address_in_program(void *code) {
  uintptr_t address = reinterpret_cast<uintptr_t>(code) - program.dlpi_addr;
  for (int n = 0; n < program.dlpi_phnum; n++) {
    const auto &segment = program.dlpi_phdr[n];
    if (segment.p_type == PT_LOAD && address - segment.p_vaddr < segment.p_memsz) return address;
  }
  return 0;
}
#endif

}  // namespace

void open_channel(const char *input) {
  from_simulator = dup(0);
  to_simulator = dup(1);
  dup2(2, 1);
  if (!freopen(input, "rb", stdin)) _exit(2);
}

void send(const void *data, size_t size) {
  move(writev, to_simulator, const_cast<void *>(data), size);
}

void receive(void *data, size_t size) { move(readv, from_simulator, data, size); }

void supervise() {
#ifdef HAS_BACKTRACE
  dl_iterate_phdr([](dl_phdr_info *first, size_t, void *) { return program = *first, 1; }, nullptr);
  void *frame;
  backtrace(&frame, 1);  // Its first call loads a library, which a signal handler must not do.
#endif
  static char spare_stack[1 << 17];  // The crash may be a stack overflow.
  stack_t stack = {};
  stack.ss_sp = spare_stack;
  stack.ss_size = sizeof spare_stack;
  sigaltstack(&stack, nullptr);

  struct sigaction action = {};
  action.sa_sigaction = on_signal;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK;
  sigfillset(&action.sa_mask);
  const int fatal[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT, SIGQUIT};
  for (int number : fatal) sigaction(number, &action, nullptr);

  action = {};
  action.sa_handler = [](int) { check_progress(); };
  action.sa_flags = SA_RESTART;
  sigaction(SIGPROF, &action, nullptr);
  itimerval period = {{0, CHECK_MS * 1000}, {0, CHECK_MS * 1000}};
  setitimer(ITIMER_PROF, &period, nullptr);
}

void post_backtrace() {
#ifdef HAS_BACKTRACE
  void *frames[32];
  for (int n = 0, count = backtrace(frames, 32); n < count; n++) {
    post(FRAME, address_in_program(frames[n]));
  }
#endif
}

}  // namespace lc758xx::host

#endif
