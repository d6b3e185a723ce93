/* A writer. Its calls fill the module's tables. They also keep enough accounts to refuse at once whatever would not fit,
   so that a flush cannot fail. Octets are counted as if each address had a packet to itself, and each pair an index. */

#ifndef ROUTEWIRE_WRITER_H
#define ROUTEWIRE_WRITER_H

#include "common.h"

/* The most in a 16-bit length, and the octets of a Message Header's fixed part. */
enum { MAX_LENGTH = 0xffff, FIXED_HEADER = 4 };

/* What waits: the rows of each table, the end of the long values, and what is left of max_octets. */
typedef struct {
  u32 messages, tlvs, addresses, attributes, times, octets;
  s64 left;
} Waiting;

struct rw_writer {
  rw_instance instance;
  u32 mtu, header_length, sequence, pack;
  Scale scale;
  Waiting most;
  /* The most octets in a message. */
  s32 space;

  /* With the message in hand, and before it. */
  Waiting now, before;
  /* Of the message in hand: its address length, or 0 if there is no such message. */
  u32 address_length;
  /* The octets that its header and its TLVs leave for blocks. */
  s32 room;
  /* The size of a block of its latest address alone, or 0 before the first; and the most for an earlier one. */
  s32 size, widest;
  /* A bit for each type that rw_write_message_time has given it. */
  u32 time_types;
};

/* The row for a further message, which is also that of the message in hand. */
static inline u8 *next_row(const rw_writer *writer) {
  return writer->instance.memory + RW_WRITER_MESSAGES + RW_MESSAGE_ROW_SIZE * writer->now.messages;
}

/* Completes the row of the message in hand. */
static inline void end_message(rw_writer *writer) {
  if (writer->address_length == 0) return;
  u8 *row = next_row(writer);
  put32(row + RW_MESSAGE_ROW_TLVS, writer->now.tlvs - writer->before.tlvs);
  put32(row + RW_MESSAGE_ROW_ADDRESSES, writer->now.addresses - writer->before.addresses);
  put32(row + RW_MESSAGE_ROW_ATTRIBUTES, writer->now.attributes - writer->before.attributes);
  writer->now.messages++;
  writer->address_length = 0;
  writer->size = 0;
}

/* Counts a further message that takes `size` octets with no address, if there is room for it. */
static inline rw_status admit_message(rw_writer *writer, s32 size) {
  s64 left = writer->now.left - writer->header_length - size;
  if (writer->now.messages == writer->most.messages) return RW_ERROR_FULL;
  if (size > writer->space) return RW_ERROR_MTU;
  if (left < 0) return RW_ERROR_FULL;
  writer->before = writer->now;
  writer->now.left = left;
  return RW_OK;
}

/* The size of a TLV with one value and no index (RFC 5444 §5.4.1). */
static inline s32 plain_size(u32 full_type, u32 length) {
  return 2 + ((full_type & 0xff) != 0) + (length > 0) + (length > 0xff) + (s32)length;
}

#endif
