/* A codec, and how it divides linear memory:

     the module's columns | the batch's offsets, lengths and packets | input | output | spare

   The last three serve times and tables. They are apart from the packets, so that a loop's body cannot disturb its scan. */

#ifndef ROUTEWIRE_CODEC_H
#define ROUTEWIRE_CODEC_H

#include "common.h"

/* The octets of `input` and of `output`, and half those of `spare`. */
enum { PIECE = 262144 };

struct rw_codec {
  rw_instance instance;
  u32 max_length;
  u32 offsets, lengths, packets, input, output, spare;

  /* The batch. Of its packets from `next` on, `ready` have been copied, and the first of those has this slot. */
  const rw_span *batch;
  size_t count, next;
  u32 ready, slot;
  enum { IDLE, FED, SCANNING, WALKING } state;

  rw_scan scan;
  rw_walk walk;
  rw_time_errors time_errors;
};

static inline u8 *place(const rw_codec *codec, u32 address) { return codec->instance.memory + address; }

static inline u32 word_at(const rw_codec *codec, u32 address) { return get32(place(codec, address)); }

static inline rw_status unless_trapped(const rw_codec *codec, rw_status status) {
  return codec->instance.trapped ? RW_ERROR_INTERNAL : status;
}

static inline rw_status fault_at(rw_status status, size_t offset, size_t *where) {
  if (where) *where = offset;
  return status;
}

/* Points the columns of the scan and of the walk into linear memory. */
void rw_point_columns(rw_codec *codec);
/* Reads the numbers of rows that the module left, and gives the columns the CPU's byte order. */
void rw_take_scan(rw_codec *codec, u32 packets);
void rw_take_walk(rw_codec *codec, u32 messages);
/* Gives the scan's columns the other byte order on a big-endian CPU. Call it before and after the module reads them. */
void rw_turn_scan(rw_codec *codec);

#endif
