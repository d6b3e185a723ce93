/* Forwarding. A message is never encoded again, because a signature covers every octet but two (RFC 5444 §7.1). */

#include "codec.h"
#include "writer.h"

/* Adds a well-formed message, which counts so many addresses and attributes towards the limits on a packet. */
static rw_status add_message(rw_writer *writer, const u8 *message, u32 length, u32 addresses, u32 attributes) {
  u32 flags = message[1];
  bool has_limit = flags & RW_MESSAGE_FLAG_HAS_HOP_LIMIT, has_count = flags & RW_MESSAGE_FLAG_HAS_HOP_COUNT;
  u32 hop_limit = FIXED_HEADER + (flags & RW_MESSAGE_FLAG_HAS_ORIGINATOR ? (flags & RW_MESSAGE_FLAG_ADDRESS_LENGTH) + 1 : 0);
  u32 hop_count = hop_limit + has_limit;
  /* Appendix B. */
  if ((has_limit && message[hop_limit] <= 1) || (has_count && message[hop_count] + 1 >= RW_TIME_MAX_HOP_COUNT)) {
    return RW_DROPPED;
  }
  rw_status status = admit_message(writer, (s32)length);
  if (status != RW_OK) return status;
  u8 *row = next_row(writer), *copy = memcpy(writer->instance.memory + writer->now.octets, message, length);
  copy[hop_limit] -= has_limit;
  copy[hop_count] += has_count;
  put32(row + RW_MESSAGE_ROW_OCTETS, writer->now.octets);
  put32(row + RW_MESSAGE_ROW_LENGTH, length);
  put32(row + RW_MESSAGE_ROW_ADDRESSES, addresses);
  put32(row + RW_MESSAGE_ROW_ATTRIBUTES, attributes);
  writer->now.octets += length;
  writer->now.messages++;
  return RW_OK;
}

rw_status rw_forward(rw_writer *writer, const rw_scan *scan, uint32_t row) {
  if (!writer) return RW_ERROR_ARGUMENT;
  end_message(writer);
  if (!scan || row >= scan->messages.count) return RW_ERROR_ARGUMENT;
  return add_message(writer, scan->bytes + scan->messages.offset[row], scan->messages.length[row],
                     scan->messages.address_end[row] - scan->messages.address_start[row],
                     scan->messages.attribute_end[row] - scan->messages.attribute_start[row]);
}

rw_status rw_forward_bytes(rw_writer *writer, rw_codec *codec, const uint8_t *message, size_t length) {
  if (!writer) return RW_ERROR_ARGUMENT;
  end_message(writer);
  if (!codec || (length > 0 && !message)) return RW_ERROR_ARGUMENT;
  if (codec->state != IDLE) return RW_ERROR_ORDER;
  if (length < FIXED_HEADER) return RW_FAULT_MESSAGE_HEADER_TRUNCATED;
  if (read_big_endian(message + 2, 2) != length) return RW_FAULT_MESSAGE_SIZE;
  /* The module reads packets, and a zero octet is a whole Packet Header. */
  u8 *packet = place(codec, codec->input);
  packet[0] = 0;
  memcpy(packet + 1, message, length);
  put32(place(codec, codec->output), 0);
  put32(place(codec, codec->output + 4), (u32)length + 1);
  codec->scan.messages.count = 0;
  RW_WASM(scanPackets)(&codec->instance, codec->input, PIECE, codec->output, codec->output + 4, 1);
  if (codec->instance.trapped) return RW_ERROR_INTERNAL;
  if (word_at(codec, RW_CONTROL_ERRORS) > 0) return *place(codec, RW_ERRORS_CODE);
  return add_message(writer, packet + 1, (u32)length, word_at(codec, RW_CONTROL_ADDRESSES), word_at(codec, RW_CONTROL_ATTRIBUTES));
}
