/* What the codec and the writer share. */

#ifndef ROUTEWIRE_COMMON_H
#define ROUTEWIRE_COMMON_H

#include <stdlib.h>

#include "layout.h"
#include "routewire.h"
#include "wasm/instance.h"

/* Gives an instance zeroed linear memory. For so much, calloc maps pages that cost nothing until they are touched. */
static inline bool start_instance(rw_instance *instance, u32 size, u32 reach) {
  instance->size = size;
  instance->memory = calloc(size + reach, 1);
  return instance->memory != NULL;
}

/* Between little-endian and the CPU's own order, either way, in place. */
static inline void turn(void *array, size_t count, size_t width) {
  if (!RW_BIG_ENDIAN) return;
  u8 *at = array, *end = at + count * width;
#define TURN(bits)                    \
  for (; at < end; at += bits / 8) {  \
    u##bits value = get##bits(at);    \
    memcpy(at, &value, sizeof value); \
  }
  if (width == 2) TURN(16)
  if (width == 4) TURN(32)
  if (width == 8) TURN(64)
#undef TURN
}

/* Copies numbers into linear memory, or out of it. An array of none may be NULL. */
static inline void copy_numbers(void *to, const void *from, size_t count, size_t width) {
  if (count == 0) return;
  memcpy(to, from, count * width);
  turn(to, count, width);
}

/* As on the wire. */
static inline u32 read_big_endian(const u8 *at, size_t length) {
  u32 value = 0;
  while (length-- > 0) value = value << 8 | *at++;
  return value;
}

static inline void write_big_endian(u8 *at, size_t length, u32 value) {
  for (; length > 0; value >>= 8) at[--length] = (u8)value;
}

/* A scale as the modules take it. */
typedef struct {
  f64 c;
  u32 options;
} Scale;

static inline bool read_scale(const rw_scale *given, Scale *scale) {
  scale->c = given && given->c != 0 ? given->c : 1.0 / 1024;
  scale->options = given ? given->zero * RW_TIME_ZERO + given->infinite * RW_TIME_INFINITE + given->clamp * RW_TIME_CLAMP : 0;
  return scale->c >= 1e-300 && scale->c <= 1e298;
}

static inline bool is_time_type(int type) { return type == RW_INTERVAL_TIME || type == RW_VALIDITY_TIME; }

#endif
