/* An instance of a module: its globals and its linear memory, which is little-endian on every CPU. */

#ifndef ROUTEWIRE_INSTANCE_H
#define ROUTEWIRE_INSTANCE_H

#include <setjmp.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#ifndef __BYTE_ORDER__
#error "routewire needs a compiler that defines __BYTE_ORDER__, as GCC and Clang do"
#endif
#define RW_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef uint64_t u64;
typedef int8_t s8;
typedef int16_t s16;
typedef int32_t s32;
typedef int64_t s64;
typedef float f32;
typedef double f64;

enum { RW_GLOBALS = 64 };

/* A module's memory must go on for this far past `size`, because the checks in runtime.h are no more exact. Each is a
   power of two. The reader's columns lie megabytes apart, and the writer works on short records. */
#define RW_READER_REACH (1 << 22)
#ifndef RW_WRITER_REACH
#define RW_WRITER_REACH (1 << 12)
#endif

typedef struct {
  u8 *memory;
  u32 size;
  /* Set for good once the module has trapped. The call that trapped returns 0. */
  bool trapped;
  u32 globals[RW_GLOBALS];
  jmp_buf trap;
} rw_instance;

/* The name of a module's export. The fuzzer changes it, to link the scalar and the SIMD modules into one program. */
#ifndef RW_WASM
#define RW_WASM(name) rw_wasm_##name
#endif
#include "exports.h"

#define DEFINE_ACCESS(bits, swap)                           \
  static inline u##bits get##bits(const u8 *at) {           \
    u##bits value;                                          \
    __builtin_memcpy(&value, at, sizeof value);             \
    return RW_BIG_ENDIAN ? swap(value) : value;             \
  }                                                         \
  static inline void put##bits(u8 *at, u##bits value) {     \
    if (RW_BIG_ENDIAN) value = swap(value);                 \
    __builtin_memcpy(at, &value, sizeof value);             \
  }
DEFINE_ACCESS(8, )
DEFINE_ACCESS(16, __builtin_bswap16)
DEFINE_ACCESS(32, __builtin_bswap32)
DEFINE_ACCESS(64, __builtin_bswap64)

#define DEFINE_REINTERPRET(name, from, to)            \
  static inline to name(from value) {                 \
    to result;                                        \
    __builtin_memcpy(&result, &value, sizeof result); \
    return result;                                    \
  }
DEFINE_REINTERPRET(f32_reinterpret_i32, u32, f32)
DEFINE_REINTERPRET(f64_reinterpret_i64, u64, f64)
DEFINE_REINTERPRET(i32_reinterpret_f32, f32, u32)
DEFINE_REINTERPRET(i64_reinterpret_f64, f64, u64)

#endif
