/* Makes the library's calls that its input names, and prints a line of JSON for each. The input is words, decimal
   numbers, and octets as their count and their hex. A double is the 64-bit number of its bits. Every array is a
   block of just its size, so that the address sanitizer sees any step outside it. */

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "routewire.h"

static rw_codec *codec;
static rw_writer *writer;
static rw_scale scale;

/* What the call in hand has allocated. */
static void **blocks;
static size_t block_count;

static void *block(size_t size) {
  if ((block_count & (block_count + 1)) == 0) blocks = realloc(blocks, (2 * block_count + 1) * sizeof *blocks);
  return blocks[block_count++] = size > 0 ? malloc(size) : NULL;
}

static uint64_t number(void) {
  char text[24];
  if (scanf("%23s", text) != 1) exit(2);
  return strtoull(text, NULL, 10);
}

static double real(void) {
  uint64_t bits = number();
  double value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

static int nibble(void) {
  int digit = getchar();
  return digit <= '9' ? digit - '0' : digit - 'a' + 10;
}

static rw_span octets(void) {
  size_t length = number();
  uint8_t *bytes = block(length);
  getchar();
  for (size_t at = 0; at < length; at++) bytes[at] = nibble() << 4, bytes[at] |= nibble();
  return (rw_span){bytes, length};
}

/* Prints an array as the hex of its elements, each with its highest octet first. The key has their type. */
static void put(const char *name, char kind, const void *array, size_t count, size_t width) {
  printf("\"%s:%c%zu\":\"", name, kind, 8 * width);
  for (const uint8_t *at = array; count > 0; count--, at += width) {
    union { uint8_t u8; uint16_t u16; uint32_t u32; uint64_t u64; } cell;
    memcpy(&cell, at, width);
    uint64_t value = width == 1 ? cell.u8 : width == 2 ? cell.u16 : width == 4 ? cell.u32 : cell.u64;
    for (size_t shift = 8 * width; shift > 0; shift -= 4) putchar("0123456789abcdef"[value >> (shift - 4) & 15]);
  }
  printf("\",");
}

#define KIND(value) _Generic((value), int16_t: 'i', int32_t: 'i', double: 'f', default: 'u')
#define PUT(name, array, count) put(name, KIND(*(array)), array, count, sizeof *(array))
#define COLUMN(table, name) PUT(#table "." #name, chunk->table.name, chunk->table.count)
#define COLUMNS(table, a, b, c, d) (COLUMN(table, a), COLUMN(table, b), COLUMN(table, c), COLUMN(table, d))

static rw_status put_times(const rw_scan *chunk) {
  rw_status status = RW_OK;
  uint32_t messages = chunk->messages.count, addresses = chunk->addresses.count;
  double *of_messages = block(8 * messages), *of_addresses = block(8 * addresses);
  int32_t *values = block(4 * addresses);
  for (int type = 0; type < 2; type++) {
    status |= rw_message_times(codec, type, &scale, of_messages, messages);
    PUT(type ? "message_times.1" : "message_times.0", of_messages, messages);
    status |= rw_address_times(codec, type, &scale, of_addresses, addresses);
    PUT(type ? "address_times.1" : "address_times.0", of_addresses, addresses);
    status |= rw_address_values(codec, type ? 0x0700 : 0x0100, 1 + type, type ? 0x8000 : 0, values, addresses);
    PUT(type ? "values.1" : "values.0", values, addresses);
  }
  const rw_time_errors *errors;
  status |= rw_check_times(codec, &errors);
  PUT("time_errors.message", errors->message, errors->count);
  PUT("time_errors.offset", errors->offset, errors->count);
  PUT("time_errors.code", errors->code, errors->count);
  return status;
}

static void put_bytes(const uint8_t *bytes, const uint32_t *offset, const uint32_t *length, uint32_t count) {
  uint32_t start = count > 0 ? offset[0] : 0;
  printf("\"start\":%" PRIu32 ",", start);
  /* A packet that is too long is not copied, and the scripts make it the last of its batch. */
  PUT("bytes", bytes + start, count > 0 ? offset[count - 1] + (length[count - 1] > 262144 ? 0 : length[count - 1]) - start : 0);
}

static void put_scan(const rw_scan *chunk) {
  printf("{\"status\":%d,", RW_OK);
  if (put_times(chunk) != RW_OK) exit(3);
  put_bytes(chunk->bytes, chunk->packets.offset, chunk->packets.length, chunk->packets.count);
  COLUMN(packets, offset), COLUMN(packets, length), COLUMN(packets, sequence);
  COLUMNS(messages, packet, offset, length, type), COLUMN(messages, address_length);
  COLUMNS(messages, originator_offset, sequence, hop_limit, hop_count);
  COLUMNS(messages, tlv_start, tlv_end, address_start, address_end);
  COLUMN(messages, attribute_start), COLUMN(messages, attribute_end);
  COLUMN(addresses, message), COLUMN(addresses, prefix_length);
  PUT("addresses.bytes", chunk->addresses.bytes[0], 16 * chunk->addresses.count);
  COLUMNS(packet_tlvs, owner, offset, full_type, length);
  COLUMNS(tlvs, owner, offset, full_type, length);
  COLUMNS(attributes, owner, offset, full_type, length);
  COLUMNS(errors, packet, offset, start, length), COLUMN(errors, code);
  printf("\"first\":%zu},", chunk->first);
}

static void put_walk(const rw_walk *chunk) {
  printf("{\"taken\":%" PRIu32 ",", chunk->taken);
  put_bytes(chunk->bytes, chunk->messages.offset, chunk->messages.length, chunk->messages.count);
  COLUMNS(messages, packet, offset, length, type), COLUMNS(messages, source_id, destination_id, flags, correlator);
  COLUMNS(paths, message, class_id, instance_id, id_start), COLUMNS(paths, offset, selector, operation, data_type);
  COLUMN(paths, length), COLUMN(paths, id_count), COLUMN(ids, id);
  COLUMNS(selectors, parent, key_id, start, end), COLUMNS(selectors, offset, type, length, position);
  COLUMNS(tlvs, message, class_id, instance_id, offset), COLUMN(tlvs, type), COLUMN(tlvs, length), COLUMN(tlvs, scope);
  COLUMNS(ilvs, owner, id, offset, length);
  COLUMNS(metadata, owner, id, offset, length);
  COLUMNS(errors, packet, offset, start, length), COLUMN(errors, code);
  printf("\"first\":%zu},", chunk->first);
}

static rw_status read_batch(const char *call) {
  size_t count = number();
  rw_span *batch = block(count * sizeof *batch);
  for (size_t index = 0; index < count; index++) batch[index] = octets();
  rw_status status = rw_feed(codec, batch, count);
  const rw_scan *scan;
  const rw_walk *walk;
  printf("\"items\":[");
  while (status == RW_OK && (status = *call == 'w' ? rw_walk_next(codec, &walk) : rw_scan_next(codec, &scan)) == RW_OK) {
    if (*call == 'w') put_walk(walk);
    else if (*call == 's') put_scan(scan);
    else for (uint32_t row = 0; row < scan->messages.count; row++) printf("%d,", rw_forward(writer, scan, row));
  }
  printf("null],");
  return status;
}

static rw_status encode(size_t *where) {
  size_t count = number();
  double *seconds = block(8 * count);
  uint8_t *codes = block(count);
  for (size_t index = 0; index < count; index++) seconds[index] = real();
  rw_status status = rw_encode_times(codec, seconds, count, &scale, codes, where);
  if (status == RW_OK) PUT("result", codes, count);
  return status;
}

static rw_status decode(void) {
  rw_span codes = octets();
  double *seconds = block(8 * codes.length);
  rw_status status = rw_decode_times(codec, codes.bytes, codes.length, &scale, seconds);
  PUT("result", seconds, codes.length);
  return status;
}

static rw_status unpack(size_t *where) {
  rw_span value = octets();
  size_t count = number();
  uint8_t *codes = block(count);
  rw_status status = rw_unpack_times(codec, value.bytes, value.length, count, number(), codes, where);
  if (status == RW_OK) PUT("result", codes, count);
  return status;
}

static rw_layout read_layout(void) {
  rw_layout layout;
  layout.row_size = number(), layout.max_rows = number(), layout.fixed = number();
  rw_field *field = block((layout.field_count = number()) * sizeof *field);
  layout.fields = field;
  for (size_t left = layout.field_count; left > 0; left--, field++) {
    field->kind = number(), field->offset = number(), field->size = number();
    rw_range *range = block((field->range_count = number()) * sizeof *range);
    field->ranges = range;
    for (size_t index = 0; index < field->range_count; index++) range[index].min.u = number(), range[index].max.u = number();
  }
  rw_inner_array *array = block((layout.array_count = number()) * sizeof *array);
  layout.arrays = array;
  for (size_t left = layout.array_count; left > 0; left--, array++) array->offset = number(), array->length = number(), array->step = number();
  return layout;
}

/* Unpacks by one layout, and packs by a second, which may allow less. */
static rw_status table(size_t *where) {
  rw_layout layout = read_layout(), second = read_layout();
  rw_span bytes = octets();
  size_t room = bytes.length / layout.row_size;
  void **columns = block(layout.field_count * sizeof *columns);
  for (size_t index = 0; index < layout.field_count; index++) columns[index] = block(room * layout.fields[index].size);
  rw_table table = {.room = room, .indices = block(4 * room), .columns = columns};
  rw_status status = rw_unpack_table(codec, &layout, bytes.bytes, bytes.length, &table, where);
  if (status != RW_OK) return status;
  PUT("indices", table.indices, table.count);
  for (size_t index = 0; index < layout.field_count; index++) {
    rw_field field = layout.fields[index];
    size_t width = field.kind == RW_BYTES ? 1 : field.size;
    char name[32];
    snprintf(name, sizeof name, "columns.%zu", index);
    put(name, "uuif"[field.kind], columns[index], table.count * field.size / width, width);
  }
  uint8_t *packed = block(table.count * layout.row_size);
  status = rw_pack_table(codec, &second, &table, packed, table.count * layout.row_size, where);
  if (status == RW_OK) PUT("packed", packed, table.count * layout.row_size);
  return status;
}

static rw_status new_writer(void) {
  rw_writer_options options = {.scale = scale};
  options.mtu = number(), options.has_sequence = number(), options.sequence = number();
  options.smallest = number(), options.short_indexes = number();
  rw_packet_tlv *tlvs = block((options.tlv_count = number()) * sizeof *tlvs);
  for (size_t index = 0; index < options.tlv_count; index++) {
    uint16_t full_type = number();
    rw_span value = octets();
    tlvs[index] = (rw_packet_tlv){full_type, value.bytes, value.length};
  }
  options.tlvs = tlvs;
  rw_writer_destroy(writer);
  return rw_writer_create(&options, &writer);
}

static rw_status message(void) {
  rw_header header;
  header.type = number(), header.address_length = number(), header.originator = octets().bytes;
  header.hop_limit = number(), header.hop_count = number(), header.sequence = number();
  return rw_write_message(writer, &header);
}

static rw_status flush(void) {
  rw_flushed flushed;
  rw_status status = rw_flush(writer, &flushed);
  put_bytes(flushed.bytes, flushed.offsets, flushed.lengths, flushed.count);
  PUT("offsets", flushed.offsets, flushed.count);
  PUT("lengths", flushed.lengths, flushed.count);
  PUT("parts", flushed.parts, flushed.messages);
  return status;
}

static rw_status run(const char *call, size_t *where) {
#define IS(name) (strcmp(call, name) == 0)
  if (IS("scale")) return scale.c = real(), scale.zero = number(), scale.infinite = number(), scale.clamp = number(), RW_OK;
  if (IS("scan") || IS("walk") || IS("flood")) return read_batch(call);
  if (IS("encode")) return encode(where);
  if (IS("decode")) return decode();
  if (IS("unpack")) return unpack(where);
  if (IS("table")) return table(where);
  if (IS("writer")) return new_writer();
  if (IS("message")) return message();
  if (IS("flush")) return flush();
  int first = number();
  if (IS("messageTime")) return rw_write_message_time(writer, first, real());
  if (IS("addressTime")) return rw_write_address_time(writer, first, real());
  rw_span span = octets();
  if (IS("tlv")) return rw_write_tlv(writer, first, span.bytes, span.length);
  if (IS("attribute")) return rw_write_attribute(writer, first, span.bytes, span.length);
  if (IS("address")) return rw_write_address(writer, span.bytes, first);
  if (IS("forward")) return rw_forward_bytes(writer, codec, span.bytes, span.length);
  exit(2);
}

int main(int argc, char **argv) {
  if (argc != 2 || !freopen(argv[1], "r", stdin) || rw_codec_create(NULL, &codec) != RW_OK) return 2;
  for (char call[16]; scanf("%15s", call) == 1;) {
    size_t where = 0;
    putchar('{');
    rw_status status = run(call, &where);
    printf("\"where\":%zu,\"status\":%d}\n", where, status);
    while (block_count > 0) free(blocks[--block_count]);
  }
  free(blocks);
  rw_writer_destroy(writer);
  rw_codec_destroy(codec);
  return 0;
}
