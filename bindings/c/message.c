/* The calls that make up one message. */

#include "writer.h"

/* <num-addr>, <addr-flags> and <tlvs-length>. */
enum { BLOCK_FRAME = 4, MAX_ADDRESS = 16 };

static rw_status take_back(rw_writer *writer, rw_status status) {
  if (!writer) return RW_ERROR_ARGUMENT;
  if (writer->address_length != 0) writer->now = writer->before;
  writer->address_length = 0;
  writer->size = 0;
  return status;
}

/* Writes an address, and the zeros that fill it up. The two usual lengths need no call. */
static void copy_address(u8 *to, const u8 *address, u32 length) {
  memset(to, 0, MAX_ADDRESS);
  if (length == 4) memcpy(to, address, 4);
  else if (length == MAX_ADDRESS) memcpy(to, address, MAX_ADDRESS);
  else memcpy(to, address, length);
}

static bool is_optional(s32 value, s32 most) { return value >= RW_NONE && value <= most; }

rw_status rw_write_message(rw_writer *writer, const rw_header *header) {
  if (!writer) return RW_ERROR_ARGUMENT;
  end_message(writer);
  if (!header || header->address_length < 1 || header->address_length > MAX_ADDRESS || !is_optional(header->hop_limit, 0xff) ||
      !is_optional(header->hop_count, 0xff) || !is_optional(header->sequence, 0xffff)) {
    return RW_ERROR_ARGUMENT;
  }
  u32 length = header->address_length, flags = length - 1;
  s32 size = FIXED_HEADER + 2;
  if (header->originator) flags |= RW_MESSAGE_FLAG_HAS_ORIGINATOR, size += (s32)length;
  if (header->hop_limit != RW_NONE) flags |= RW_MESSAGE_FLAG_HAS_HOP_LIMIT, size++;
  if (header->hop_count != RW_NONE) flags |= RW_MESSAGE_FLAG_HAS_HOP_COUNT, size++;
  if (header->sequence != RW_NONE) flags |= RW_MESSAGE_FLAG_HAS_SEQUENCE, size += 2;
  rw_status status = admit_message(writer, size);
  if (status != RW_OK) return status;

  u8 *row = next_row(writer);
  if (header->originator) copy_address(row + RW_MESSAGE_ROW_ORIGINATOR, header->originator, length);
  put32(row + RW_MESSAGE_ROW_LENGTH, 0);
  put32(row + RW_MESSAGE_ROW_TYPE, header->type);
  put32(row + RW_MESSAGE_ROW_FLAGS, flags);
  put32(row + RW_MESSAGE_ROW_HOP_LIMIT, (u32)header->hop_limit);
  put32(row + RW_MESSAGE_ROW_HOP_COUNT, (u32)header->hop_count);
  put32(row + RW_MESSAGE_ROW_SEQUENCE, (u32)header->sequence);
  put32(row + RW_MESSAGE_ROW_FIRST_TLV, writer->now.tlvs);
  put32(row + RW_MESSAGE_ROW_FIRST_ADDRESS, writer->now.addresses);
  writer->address_length = length;
  writer->room = writer->space - size;
  writer->widest = 0;
  writer->time_types = 0;
  return RW_OK;
}

/* Whether the message in hand has outgrown the MTU or the writer. */
static rw_status check_fit(rw_writer *writer) {
  if (UNLIKELY(writer->size > writer->room || writer->widest > writer->room)) return take_back(writer, RW_ERROR_MTU);
  return UNLIKELY(writer->now.left < 0) ? take_back(writer, RW_ERROR_FULL) : RW_OK;
}

rw_status rw_write_address(rw_writer *writer, const uint8_t *address, int prefix_length) {
  if (!writer || writer->address_length == 0) return take_back(writer, RW_ERROR_ORDER);
  s32 length = (s32)writer->address_length, bits = 8 * length;
  if (!address || !is_optional(prefix_length, bits)) return take_back(writer, RW_ERROR_ARGUMENT);
  if (writer->now.addresses == writer->most.addresses) return take_back(writer, RW_ERROR_FULL);
  s32 prefix = prefix_length == RW_NONE ? bits : prefix_length, size = BLOCK_FRAME + length + (prefix != bits), zeros = 0;
  writer->now.left -= (s32)writer->header_length + writer->space - writer->room + size;
  /* A Tail of zeros costs one octet, and the Mid keeps at least one. */
  while (zeros < length - 1 && address[length - 1 - zeros] == 0) zeros++;
  if (writer->size > writer->widest) writer->widest = writer->size;
  writer->size = zeros > 1 ? size - (zeros - 1) : size;

  u8 *row = writer->instance.memory + RW_WRITER_ADDRESSES + RW_ADDRESS_ROW_SIZE * writer->now.addresses++;
  copy_address(row + RW_ADDRESS_ROW_OCTETS, address, (u32)length);
  put32(row + RW_ADDRESS_ROW_PREFIX_LENGTH, (u32)prefix);
  put32(row + RW_ADDRESS_ROW_FIRST_ATTRIBUTE, writer->now.attributes);
  return check_fit(writer);
}

/* These two count a TLV, and set `*row` to the address of its row. */

static inline rw_status add_tlv(rw_writer *writer, u32 full_type, u32 length, u32 *row) {
  if (writer->address_length == 0) return RW_ERROR_ORDER;
  if (writer->now.tlvs == writer->most.tlvs) return take_back(writer, RW_ERROR_FULL);
  s32 size = plain_size(full_type, length);
  writer->room -= size;
  writer->now.left -= (s64)size * (writer->now.addresses - writer->before.addresses + 1);
  *row = RW_WRITER_TLVS + RW_TLV_ROW_SIZE * writer->now.tlvs++;
  put32(writer->instance.memory + *row + RW_TLV_ROW_KIND, full_type << 16 | length);
  return check_fit(writer);
}

static inline rw_status add_attribute(rw_writer *writer, u32 full_type, u32 length, u32 *row) {
  if (writer->size == 0) return take_back(writer, RW_ERROR_ORDER);
  if (writer->now.attributes == writer->most.attributes) return take_back(writer, RW_ERROR_FULL);
  s32 size = plain_size(full_type, length);
  writer->size += size;
  writer->now.left -= size + 1;
  *row = RW_WRITER_ATTRIBUTES + RW_TLV_ROW_SIZE * writer->now.attributes++;
  put32(writer->instance.memory + *row + RW_TLV_ROW_KIND, full_type << 16 | length);
  return check_fit(writer);
}

static inline rw_status write_value(rw_writer *writer, bool of_address, u32 full_type, const u8 *value, size_t length) {
  if (!writer || length > (value ? MAX_LENGTH : 0)) return take_back(writer, RW_ERROR_ARGUMENT);
  u32 row, word;
  rw_status status = (of_address ? add_attribute : add_tlv)(writer, full_type, (u32)length, &row);
  if (status != RW_OK) return status;
  if (length <= RW_TLV_ROW_INLINE) {
    word = read_big_endian(value, length);
  } else {
    word = writer->now.octets;
    writer->now.octets += (u32)length;
    memcpy(writer->instance.memory + word, value, length);
  }
  put32(writer->instance.memory + row + RW_TLV_ROW_VALUE, word);
  return RW_OK;
}

rw_status rw_write_tlv(rw_writer *writer, uint16_t full_type, const uint8_t *value, size_t length) {
  return write_value(writer, false, full_type, value, length);
}

rw_status rw_write_attribute(rw_writer *writer, uint16_t full_type, const uint8_t *value, size_t length) {
  return write_value(writer, true, full_type, value, length);
}

/* The module encodes a time only at the flush, when it is too late to refuse one message. RFC 5497 §5 rounds up before
   it looks at the range, so a time above 15/16 of C gets code 0. */
static bool has_code(f64 seconds, Scale scale) {
  if (!(seconds >= 0)) return false;
  bool long_enough = scale.options & RW_TIME_ZERO || seconds > 0.9375 * scale.c;
  bool short_enough = scale.options & RW_TIME_INFINITE || seconds <= 15.0 * (1 << 28) * scale.c;
  return scale.options & RW_TIME_CLAMP || (long_enough && short_enough);
}

static rw_status write_time(rw_writer *writer, bool of_address, int type, f64 seconds) {
  if (!writer || !is_time_type(type)) return take_back(writer, RW_ERROR_ARGUMENT);
  u32 row;
  rw_status status = (of_address ? add_attribute : add_tlv)(writer, (u32)type << 8, 1, &row);
  if (status != RW_OK) return status;
  if (!of_address) {
    if (writer->time_types & 1u << type) return take_back(writer, RW_FAULT_TIME_REPEATED);
    writer->time_types |= 1u << type;
  }
  if (!has_code(seconds, writer->scale)) return take_back(writer, RW_ERROR_TIME);
  u32 index = writer->now.times++;
  put64(writer->instance.memory + RW_WRITER_SECONDS + 8 * index, i64_reinterpret_f64(seconds));
  put32(writer->instance.memory + RW_WRITER_TIME_ROWS + 4 * index, row);
  return RW_OK;
}

rw_status rw_write_message_time(rw_writer *writer, int type, double seconds) {
  return write_time(writer, false, type, seconds);
}

rw_status rw_write_address_time(rw_writer *writer, int type, double seconds) {
  return write_time(writer, true, type, seconds);
}
