// Registers are plain memory, so that pointers and bit fields reach them, in C as in C++. To see
// the accesses, the firmware is compiled as for a sanitizer, which calls a function before each
// load and store. These are those functions. sim/firmware/toolchain.py chooses the flags.
#include <stddef.h>

#include "avr.h"
#include "prelude.h"

namespace {

using namespace lc758xx;

inline void touch(const volatile void *address, size_t size, bool is_store) {
  avr::finish_store();
  uintptr_t offset = uintptr_t(address) - uintptr_t(lc758xx_registers);
  if (offset >= LC758XX_REGISTER_COUNT) count_access();
  else if (is_store) avr::before_store(lc758xx_registers[offset], size);
  else avr::before_load(lc758xx_registers[offset]);
}

}  // namespace

#define WATCH(load, store, size)                            \
  void load(void *address) { touch(address, size, false); } \
  void store(void *address) { touch(address, size, true); }
#define WATCH_SIZE(n)                                       \
  WATCH(__sanitizer_cov_load##n, __sanitizer_cov_store##n, n) \
  WATCH(__tsan_read##n, __tsan_write##n, n)                 \
  WATCH(__tsan_unaligned_read##n, __tsan_unaligned_write##n, n)

// The thread sanitizer also replaces atomic operations. Firmware has one thread.
#define CHANGE(bits, T, name, result)                                \
  T __tsan_atomic##bits##_##name(volatile T *at, T value, int) {     \
    const T old = __tsan_atomic##bits##_load(at, 0);                 \
    return *at = result, old;                                        \
  }
#define COMPARE(bits, T, name)                                                     \
  int __tsan_atomic##bits##_##name(volatile T *at, T *wanted, T value, int, int) { \
    return *at == *wanted ? (*at = value, 1) : (*wanted = *at, 0);                 \
  }
#define ATOMIC(bits, T)                                                                         \
  T __tsan_atomic##bits##_load(volatile T *at, int) { return touch(at, sizeof *at, false), *at; } \
  CHANGE(bits, T, store, value)                                                                 \
  CHANGE(bits, T, exchange, value)                                                              \
  CHANGE(bits, T, fetch_add, old + value)                                                       \
  CHANGE(bits, T, fetch_sub, old - value)                                                       \
  CHANGE(bits, T, fetch_and, old & value)                                                       \
  CHANGE(bits, T, fetch_or, old | value)                                                        \
  CHANGE(bits, T, fetch_xor, old ^ value)                                                       \
  COMPARE(bits, T, compare_exchange_strong)                                                     \
  COMPARE(bits, T, compare_exchange_weak)

extern "C" {

WATCH_SIZE(1) WATCH_SIZE(2) WATCH_SIZE(4) WATCH_SIZE(8) WATCH_SIZE(16)
ATOMIC(8, uint8_t) ATOMIC(16, uint16_t) ATOMIC(32, uint32_t) ATOMIC(64, uint64_t)

void __tsan_read_range(void *address, size_t size) { touch(address, size, false); }
void __tsan_write_range(void *address, size_t size) { touch(address, size, true); }
void __tsan_init() {}
void __tsan_func_entry(void *) {}
void __tsan_func_exit() {}
void __tsan_vptr_read(void **) {}
void __tsan_vptr_update(void **, void *) {}
void __tsan_atomic_thread_fence(int) {}
void __tsan_atomic_signal_fence(int) {}

// Called when an index is outside its array.
struct Place {
  const char *file;
  uint32_t line;
};
void __ubsan_handle_out_of_bounds(void *place, void *) {
  lc758xx_overrun(static_cast<Place *>(place)->file, static_cast<Place *>(place)->line);
}

// Called in every basic block, instead of the hooks above, if the user has chosen a real sanitizer.
void __sanitizer_cov_trace_pc() { count_access(); }
}
