/* The vector operations that wasm2c's code calls. SIMDe gives each the CPU's own instruction. */

#ifndef ROUTEWIRE_SIMD_H
#define ROUTEWIRE_SIMD_H

#include <simde/wasm/simd128.h>

#include "wasm/runtime.h"

#if RW_BIG_ENDIAN
#error "the SIMD modules need a little-endian CPU: build without SIMD=1"
#endif

typedef simde_v128_t v128;

#define v128_load(address) simde_wasm_v128_load(AT(128, address))
#define v128_store(address, value) simde_wasm_v128_store(AT(128, address), value)
#define v128_load32_zero(address) simde_wasm_i32x4_make(i32_load(address), 0, 0, 0)
#define v128_load64_zero(address) simde_wasm_i64x2_make(i64_load(address), 0)
#define v128_load8_splat(address) simde_wasm_i8x16_splat(GET(8, address))
#define v128_load16_splat(address) simde_wasm_i16x8_splat(GET(16, address))
#define v128_load32_splat(address) simde_wasm_i32x4_splat(i32_load(address))
#define v128_load64_splat(address) simde_wasm_i64x2_splat(i64_load(address))
#define u16x8_load8x8(address) simde_wasm_u16x8_extend_low_u8x16(v128_load64_zero(address))

#define LANES_8(operation) simde_wasm_i8x16_##operation##_lane
#define LANES_16(operation) simde_wasm_i16x8_##operation##_lane
#define LANES_32(operation) simde_wasm_i32x4_##operation##_lane
#define LANES_64(operation) simde_wasm_i64x2_##operation##_lane
#define v128_load_lane(bits, lane, address, vector) LANES_##bits(replace)(vector, lane, GET(bits, address))
#define v128_store_lane(bits, lane, address, vector) PUT(bits, address, LANES_##bits(extract)(vector, lane))

#endif
