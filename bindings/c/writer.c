/* Makes a writer, and flushes it. */

#include "writer.h"

/* IPv6's least MTU, less the IPv6 and UDP headers. */
enum { SAFE_MTU = 1280 - 40 - 8 };

static void clear(rw_writer *writer) {
  writer->now = (Waiting){.octets = RW_WRITER_OCTETS + writer->header_length, .left = writer->most.left};
}

/* The octets of the Packet TLVs, or more than MAX_LENGTH if they are no TLV Block. */
static u32 measure_tlvs(const rw_writer_options *options) {
  u32 size = options->tlv_count > 0 && !options->tlvs ? UINT32_MAX : 0;
  for (size_t index = 0; index < options->tlv_count && size <= MAX_LENGTH; index++) {
    rw_packet_tlv tlv = options->tlvs[index];
    if (tlv.length > (tlv.value ? MAX_LENGTH : 0)) return UINT32_MAX;
    size += (u32)plain_size(tlv.full_type, (u32)tlv.length);
  }
  return size;
}

/* RFC 5444 §5.1. The module fills in each packet's sequence number. */
static void write_packet_header(u8 *at, const rw_writer_options *options) {
  *at++ = (u8)(options->has_sequence * RW_PACKET_FLAG_HAS_SEQUENCE + (options->tlv_count > 0) * RW_PACKET_FLAG_HAS_TLVS);
  if (options->has_sequence) at += 2;
  if (options->tlv_count == 0) return;
  write_big_endian(at, 2, measure_tlvs(options));
  at += 2;
  for (size_t index = 0; index < options->tlv_count; index++) {
    rw_packet_tlv tlv = options->tlvs[index];
    u8 extension = (u8)tlv.full_type, length_size = (tlv.length > 0) + (tlv.length > 0xff);
    *at++ = (u8)(tlv.full_type >> 8);
    *at++ = (u8)((extension != 0) * RW_TLV_FLAG_HAS_EXTENSION + (length_size > 0) * RW_TLV_FLAG_HAS_VALUE +
                 (length_size > 1) * RW_TLV_FLAG_HAS_LONG_LENGTH);
    if (extension != 0) *at++ = extension;
    write_big_endian(at, length_size, (u32)tlv.length);
    copy_numbers(at + length_size, tlv.value, tlv.length, 1);
    at += length_size + tlv.length;
  }
}

static bool read_limit(u32 given, u32 most, u32 *limit) {
  *limit = given ? given : most;
  return given <= most;
}

static rw_status read_options(const rw_writer_options *options, rw_writer *writer) {
  u32 tlvs = measure_tlvs(options), octets;
  bool sound = read_limit(options->max_messages, RW_WAITING_MESSAGES, &writer->most.messages) &&
               read_limit(options->max_tlvs, RW_WAITING_TLVS, &writer->most.tlvs) &&
               read_limit(options->max_addresses, RW_WAITING_ADDRESSES, &writer->most.addresses) &&
               read_limit(options->max_attributes, RW_WAITING_ATTRIBUTES, &writer->most.attributes) &&
               read_limit(options->max_octets, RW_WAITING_OCTETS, &octets) && read_scale(&options->scale, &writer->scale);
  if (!sound || tlvs > MAX_LENGTH || options->mtu > RW_LIMIT_PACKET_LENGTH) return RW_ERROR_ARGUMENT;
  if (options->sequence != 0 && !options->has_sequence) return RW_ERROR_ARGUMENT;
  writer->most.left = octets;
  writer->mtu = options->mtu ? options->mtu : SAFE_MTU;
  writer->header_length = 1 + 2 * options->has_sequence + (options->tlv_count > 0 ? 2 + tlvs : 0);
  if (writer->header_length > writer->mtu) return RW_ERROR_MTU;
  u32 space = writer->mtu - writer->header_length;
  writer->space = space < MAX_LENGTH ? (s32)space : MAX_LENGTH;
  writer->sequence = options->sequence;
  writer->pack = options->smallest * RW_PACK_SMALLEST + options->short_indexes * RW_PACK_SHORT_INDEXES;
  return RW_OK;
}

/* The records of one message come last in linear memory, and take over half of it at the greatest limits. */
static u32 memory_size(Waiting most) {
  return RW_WRITER_END - RW_WORK_FOR_ADDRESS * (RW_WAITING_ADDRESSES - most.addresses) -
         RW_WORK_FOR_ATTRIBUTE * (RW_WAITING_ATTRIBUTES - most.attributes) + RW_WRITER_SLACK;
}

rw_status rw_writer_create(const rw_writer_options *options, rw_writer **created) {
  const rw_writer_options defaults = {0};
  if (!created) return RW_ERROR_ARGUMENT;
  *created = NULL;
  if (!options) options = &defaults;
  rw_writer *writer = calloc(1, sizeof *writer);
  rw_status status = writer ? read_options(options, writer) : RW_ERROR_MEMORY;
  if (status == RW_OK && !start_instance(&writer->instance, memory_size(writer->most), RW_WRITER_REACH)) {
    status = RW_ERROR_MEMORY;
  }
  if (status != RW_OK) {
    free(writer);
    return status;
  }
  RW_WASM(startWriter)(&writer->instance);
  write_packet_header(writer->instance.memory + RW_WRITER_OCTETS, options);
  clear(writer);
  *created = writer;
  return RW_OK;
}

void rw_writer_destroy(rw_writer *writer) {
  if (writer) free(writer->instance.memory);
  free(writer);
}

static const u32 *column_at(u8 *at, u32 count) {
  turn(at, count, sizeof(u32));
  return (const void *)at;
}

rw_status rw_flush(rw_writer *writer, rw_flushed *flushed) {
  if (!writer || !flushed) return RW_ERROR_ARGUMENT;
  *flushed = (rw_flushed){0};
  end_message(writer);
  u8 *memory = writer->instance.memory;
  Waiting now = writer->now;
  clear(writer);
  put32(memory + RW_WRITER_ADDRESSES + RW_ADDRESS_ROW_SIZE * now.addresses + RW_ADDRESS_ROW_FIRST_ATTRIBUTE, now.attributes);
  if (writer->instance.trapped) return RW_ERROR_INTERNAL;
  u32 packets = RW_WASM(writePackets)(&writer->instance, now.messages, now.attributes, now.times, writer->mtu,
                                      writer->header_length, writer->sequence, writer->pack, writer->scale.c,
                                      writer->scale.options);
  if (writer->instance.trapped || packets == UINT32_MAX) return RW_ERROR_INTERNAL;
  writer->sequence = (writer->sequence + packets) & 0xffff;
  *flushed = (rw_flushed){
      .bytes = memory + RW_WRITER_PACKETS,
      .count = packets,
      .offsets = column_at(memory + RW_WRITER_OFFSETS, packets),
      .lengths = column_at(memory + RW_WRITER_LENGTHS, packets),
      .messages = now.messages,
      .parts = column_at(memory + RW_WRITER_PARTS, now.messages),
  };
  return RW_OK;
}
