/* The operations that wasm2c's code calls, under wasm2c's names. Every access to linear memory is checked, so even a
   fault in a module could not reach the host's memory. Only the operations that the modules might use are here.
   wasm2c's arguments have no side effects, so a macro may use one twice. */

#ifndef ROUTEWIRE_RUNTIME_H
#define ROUTEWIRE_RUNTIME_H

#include <math.h>

#include "wasm/instance.h"

static __attribute__((noreturn, noinline, cold)) void trap(rw_instance *instance) {
  instance->trapped = true;
  longjmp(instance->trap, 1);
}

#define FUNC_PROLOGUE                  \
  u8 *const memory = instance->memory; \
  const u64 size = instance->size
#define FUNC_EPILOGUE
#define UNREACHABLE trap(instance)

#ifndef RW_UNCHECKED
#define RW_UNCHECKED 0
#endif

/* Every memory has at least this many octets, so an access to a control word needs no check. */
enum { FIRST_PAGE = 65536 };

/* An access is a variable base and a constant offset. The check rounds the offset down to a multiple of the module's
   reach, so that the compiler can make one check serve the neighbouring columns of a row. */
static inline __attribute__((always_inline)) u8 *place(rw_instance *instance, u8 *memory, u64 size, u32 width, u64 base,
                                                       u64 offset) {
  u64 checked = base + ((offset + width - 1) & -(u64)RW_MODULE_REACH);
  if (!RW_UNCHECKED && !(__builtin_constant_p(base) && checked < FIRST_PAGE) && UNLIKELY(checked >= size)) trap(instance);
  return memory + base + offset;
}
#define BOTH(base, offset) base, offset
#define AT(bits, address) place(instance, memory, size, bits / 8, BOTH address)
#define GET(bits, address) get##bits(AT(bits, address))
#define PUT(bits, address, value) put##bits(AT(bits, address), (u##bits)(value))

#define i32_load(address) GET(32, address)
#define i32_load8_u(address) GET(8, address)
#define i32_load8_s(address) (u32)(s8) GET(8, address)
#define i32_load16_u(address) GET(16, address)
#define i32_load16_s(address) (u32)(s16) GET(16, address)
#define i64_load(address) GET(64, address)
#define i64_load8_u i32_load8_u
#define i64_load8_s(address) (u64)(s8) GET(8, address)
#define i64_load16_u i32_load16_u
#define i64_load16_s(address) (u64)(s16) GET(16, address)
#define i64_load32_u i32_load
#define i64_load32_s(address) (u64)(s32) GET(32, address)
#define f32_load(address) f32_reinterpret_i32(GET(32, address))
#define f64_load(address) f64_reinterpret_i64(GET(64, address))

#define i32_store(address, value) PUT(32, address, value)
#define i32_store8(address, value) PUT(8, address, value)
#define i32_store16(address, value) PUT(16, address, value)
#define i64_store(address, value) PUT(64, address, value)
#define i64_store8 i32_store8
#define i64_store16 i32_store16
#define i64_store32 i32_store
#define f32_store(address, value) PUT(32, address, i32_reinterpret_f32(value))
#define f64_store(address, value) PUT(64, address, i64_reinterpret_f64(value))

#define I32_CLZ(x) ((x) ? __builtin_clz(x) : 32)
#define I64_CLZ(x) ((x) ? __builtin_clzll(x) : 64)
#define I32_CTZ(x) ((x) ? __builtin_ctz(x) : 32)
#define I64_CTZ(x) ((x) ? __builtin_ctzll(x) : 64)
#define I32_POPCNT __builtin_popcount
#define I64_POPCNT __builtin_popcountll
#define I32_ROTL(x, by) ((x) << ((by)&31) | (x) >> (-(by)&31))
#define I32_ROTR(x, by) I32_ROTL(x, -(by))
#define I64_ROTL(x, by) ((x) << ((by)&63) | (x) >> (-(by)&63))
#define I64_ROTR(x, by) I64_ROTL(x, -(by))

#define UNLESS(fault, value) (UNLIKELY(fault) ? (trap(instance), 0) : (value))
#define DIV_U(x, y) UNLESS((y) == 0, (x) / (y))
#define REM_U(x, y) UNLESS((y) == 0, (x) % (y))
#define I32_DIV_S(x, y) UNLESS((y) == 0 || ((s32)(x) == INT32_MIN && (s32)(y) == -1), (u32)((s32)(x) / (s32)(y)))
#define I32_REM_S(x, y) UNLESS((y) == 0, (s32)(y) == -1 ? 0 : (u32)((s32)(x) % (s32)(y)))

#define SATURATE(x, type, least, most) ((x) != (x) ? 0 : (x) <= (f64)least ? least : (x) >= (f64)most ? most : (type)(x))
#define I32_TRUNC_SAT_S_F64(x) (u32) SATURATE(x, s32, INT32_MIN, INT32_MAX)
#define I32_TRUNC_SAT_U_F64(x) SATURATE(x, u32, 0, UINT32_MAX)
#define I64_TRUNC_SAT_S_F64(x) (u64) SATURATE(x, s64, INT64_MIN, INT64_MAX)
#define I64_TRUNC_SAT_U_F64(x) SATURATE(x, u64, 0, UINT64_MAX)

/* The modules only compare a NaN, so its bits do not matter. */
#define wasm_quietf(x) (x)
#define wasm_quiet(x) (x)

#endif
