/* What only C callers can get wrong, and the limits that only they can choose. It prints each check that fails.
   With an argument, it fills a codec and a writer of a small router's limits, and prints the peak resident kB. */

#include <math.h>
#include <stdio.h>

#include "codec.h"
#include "writer.h"

static int failures;
#define EXPECT(condition) ((condition) ? (void)0 : (void)(failures++, printf("%d: %s\n", __LINE__, #condition)))

/* One message with a hop limit of 2, a VALIDITY_TIME of 1 s, and the addresses 192.0.2.1 and .2. */
static const u8 PACKET[] = {0, 1, 0x43, 0, 21, 2, 0, 4, 1, 0x10, 1, 0x50, 2, 0x80, 3, 192, 0, 2, 1, 2, 0, 0};
static const u8 ADDRESS[] = {192, 0, 2, 1}, VALUE[2000];
static const rw_header HEADER = {1, 4, NULL, RW_NONE, RW_NONE, RW_NONE};

static void reading(void) {
  rw_codec *codec = NULL;
  const rw_scan *scan = NULL;
  const rw_walk *walk = NULL;
  const rw_time_errors *errors;
  double seconds[2];
  s32 values[2];
  EXPECT(rw_codec_create(&(rw_codec_options){262145}, &codec) == RW_ERROR_ARGUMENT && !codec);
  EXPECT(rw_codec_create(&(rw_codec_options){sizeof PACKET}, &codec) == RW_OK);
  EXPECT(rw_scan_next(codec, &scan) == RW_END && !scan);
  EXPECT(rw_message_times(codec, 1, NULL, seconds, 2) == RW_ERROR_ORDER && rw_check_times(codec, &errors) == RW_ERROR_ORDER);
  EXPECT(rw_feed(codec, NULL, 1) == RW_ERROR_ARGUMENT && rw_scan_next(NULL, &scan) == RW_ERROR_ARGUMENT);

  const rw_span batch[] = {{NULL, 0}, {PACKET, sizeof PACKET}, {VALUE, sizeof PACKET + 1}, {NULL, 1}};
  EXPECT(rw_feed(codec, batch, 4) == RW_OK && rw_scan_next(codec, &scan) == RW_OK);
  EXPECT(scan->packets.count == 3 && scan->packets.length[2] == sizeof PACKET + 1 && scan->errors.count == 2);
  EXPECT(scan->errors.code[1] == RW_FAULT_PACKET_TOO_LONG && scan->errors.offset[1] == sizeof PACKET);
  EXPECT(scan->errors.length[1] == sizeof PACKET + 1 && scan->errors.code[0] == RW_FAULT_PACKET_HEADER_TRUNCATED);
  EXPECT(rw_address_times(codec, 1, NULL, seconds, 1) == RW_ERROR_ROOM && rw_address_values(codec, 0, 1, 0, values, 1) == RW_ERROR_ROOM);
  EXPECT(rw_address_times(codec, 2, NULL, seconds, 2) == RW_ERROR_ARGUMENT);
  EXPECT(rw_address_times(codec, 1, &(rw_scale){.c = NAN}, seconds, 2) == RW_ERROR_ARGUMENT);
  EXPECT(rw_address_values(codec, 0, 4, 0, values, 2) == RW_ERROR_ARGUMENT);
  EXPECT(rw_address_values(codec, 0, 1, 256, values, 2) == RW_ERROR_ARGUMENT);
  /* Arrays of times leave the scan as it was. */
  EXPECT(rw_decode_times(codec, VALUE, 2, NULL, seconds) == RW_OK && seconds[1] == 1.0 / 1024);
  EXPECT(rw_address_times(codec, 1, NULL, seconds, 2) == RW_OK && seconds[1] == 1 && scan->addresses.bytes[1][3] == 2);
  EXPECT(rw_scan_next(codec, &scan) == RW_ERROR_ARGUMENT);

  EXPECT(rw_feed(codec, batch + 2, 1) == RW_OK && rw_walk_next(codec, &walk) == RW_OK && walk->taken == 1);
  EXPECT(walk->errors.code[0] == RW_FAULT_PACKET_TOO_LONG && walk->errors.length[0] == sizeof PACKET + 1);
  EXPECT(rw_message_times(codec, 1, NULL, seconds, 2) == RW_ERROR_ORDER);

  /* As if the module had a fault, and reached outside its memory. */
  codec->instance.size = codec->packets;
  EXPECT(rw_feed(codec, batch + 1, 1) == RW_OK && rw_scan_next(codec, &scan) == RW_ERROR_INTERNAL && !scan);
  rw_codec_destroy(codec);
  rw_codec_destroy(NULL);
}

static void tables(void) {
  rw_codec *codec = NULL;
  EXPECT(rw_codec_create(NULL, &codec) == RW_OK);
  const u8 rows[] = {0, 0, 0, 7, 0xff, 0xfe, 0, 0, 0, 9, 0, 3};
  u8 packed[sizeof rows];
  u32 indices[2];
  s16 column[2];
  rw_field field = {RW_SIGNED, 4, 2, NULL, 0};
  rw_layout layout = {.row_size = 6, .fields = &field, .field_count = 1};
  rw_table table = {.room = 1, .indices = indices, .columns = (void *[]){column}};
  EXPECT(rw_unpack_table(codec, &layout, rows, sizeof rows, &table, NULL) == RW_ERROR_ROOM && table.count == 0);
  table.room = 2;
  EXPECT(rw_unpack_table(codec, &layout, rows, sizeof rows, &table, NULL) == RW_OK && indices[1] == 9 && column[0] == -2);
  EXPECT(rw_pack_table(codec, &layout, &table, packed, sizeof rows - 1, NULL) == RW_ERROR_ROOM);
  const rw_range wide = {{.i = 0}, {.i = 32768}}, backwards = {{.i = 1}, {.i = 0}};
  const rw_field bad[] = {{RW_SIGNED, 3, 2, NULL, 0}, {RW_SIGNED, 5, 2, NULL, 0}, {RW_FLOAT, 4, 2, NULL, 0},
                          {RW_BYTES, 4, 0, NULL, 0},  {RW_SIGNED, 4, 2, NULL, 1}, {RW_SIGNED, 4, 2, &wide, 1},
                          {RW_SIGNED, 4, 2, &backwards, 1}, {RW_BYTES, UINT32_MAX, 2, NULL, 0}};
  for (layout.fields = bad; layout.fields < bad + sizeof bad / sizeof *bad; layout.fields++) {
    EXPECT(rw_unpack_table(codec, &layout, rows, sizeof rows, &table, NULL) == RW_ERROR_ARGUMENT);
  }
  rw_codec_destroy(codec);
}

static u32 waiting(rw_writer *writer) {
  rw_flushed flushed;
  EXPECT(rw_flush(writer, &flushed) == RW_OK);
  return flushed.messages;
}

/* Messages with one of everything go in until a limit of 2 is met, and those before it are kept. */
static void limit(rw_writer_options options) {
  rw_writer *writer = NULL;
  EXPECT(rw_writer_create(&options, &writer) == RW_OK);
  for (int round = 0; round < 2; round++) {
    rw_status status = RW_OK;
    for (int message = 0; message < 3 && status == RW_OK; message++) {
      (void)((status = rw_write_message(writer, &HEADER)) || (status = rw_write_tlv(writer, 0x500, VALUE, 100)) ||
             (status = rw_write_address(writer, ADDRESS, 24)) || (status = rw_write_attribute(writer, 0x200, VALUE, 1)));
    }
    EXPECT(status == RW_ERROR_FULL && waiting(writer) == 2);
  }
  rw_writer_destroy(writer);
}

static void writing(void) {
  rw_writer *writer = NULL;
  rw_codec *codec = NULL;
  const rw_scan *scan = NULL;
  rw_flushed flushed;
  EXPECT(rw_writer_create(&(rw_writer_options){.max_messages = 65537}, &writer) == RW_ERROR_ARGUMENT && !writer);
  EXPECT(rw_writer_create(&(rw_writer_options){.sequence = 1}, &writer) == RW_ERROR_ARGUMENT);
  EXPECT(rw_writer_create(&(rw_writer_options){.tlv_count = 1}, &writer) == RW_ERROR_ARGUMENT);
  EXPECT(rw_writer_create(&(rw_writer_options){.mtu = 2, .has_sequence = true}, &writer) == RW_ERROR_MTU);
  limit((rw_writer_options){.max_messages = 2});
  limit((rw_writer_options){.max_tlvs = 2});
  limit((rw_writer_options){.max_addresses = 2});
  limit((rw_writer_options){.max_attributes = 2});
  limit((rw_writer_options){.max_octets = 500});

  EXPECT(rw_writer_create(NULL, &writer) == RW_OK && rw_codec_create(NULL, &codec) == RW_OK);
  EXPECT(rw_write_message(writer, &(rw_header){1, 17, NULL, 0, 0, 0}) == RW_ERROR_ARGUMENT);
  EXPECT(rw_write_message(writer, &(rw_header){1, 4, NULL, 256, 0, 0}) == RW_ERROR_ARGUMENT);
  EXPECT(rw_write_message(writer, &HEADER) == RW_OK && rw_write_address(writer, ADDRESS, 33) == RW_ERROR_ARGUMENT);
  EXPECT(rw_write_message(writer, &HEADER) == RW_OK && rw_write_tlv(writer, 0, NULL, 1) == RW_ERROR_ARGUMENT);
  EXPECT(rw_write_address(writer, ADDRESS, RW_NONE) == RW_ERROR_ORDER && rw_write_tlv(NULL, 0, NULL, 0) == RW_ERROR_ARGUMENT);
  EXPECT(waiting(writer) == 0);

  EXPECT(rw_feed(codec, &(rw_span){PACKET, sizeof PACKET}, 1) == RW_OK && rw_scan_next(codec, &scan) == RW_OK);
  EXPECT(rw_forward(writer, scan, 1) == RW_ERROR_ARGUMENT);
  EXPECT(rw_forward_bytes(writer, codec, PACKET + 1, sizeof PACKET - 1) == RW_ERROR_ORDER);
  const rw_scan *over = scan;
  EXPECT(rw_scan_next(codec, &scan) == RW_END && rw_forward(writer, over, 0) == RW_ERROR_ARGUMENT);
  EXPECT(rw_forward_bytes(writer, codec, PACKET + 1, sizeof PACKET - 1) == RW_OK && rw_flush(writer, &flushed) == RW_OK);
  EXPECT(flushed.count == 1 && flushed.lengths[0] == sizeof PACKET && flushed.bytes[flushed.offsets[0] + 5] == 1);

  writer->instance.size = RW_WRITER_PACKETS;
  EXPECT(rw_write_message(writer, &HEADER) == RW_OK && rw_flush(writer, &flushed) == RW_ERROR_INTERNAL && flushed.count == 0);
  rw_writer_destroy(writer);
  rw_codec_destroy(codec);
}

/* A packet of 1,500 octets with one message: `blocks` blocks of 255 addresses, the last with as many Time TLVs as fit. */
static rw_span densest(u8 *packet, u32 blocks) {
  u32 at = 7;
  memset(packet, 0, 1500);
  for (; blocks > 0; blocks--, at += 5) memcpy(packet + at, (u8[]){255, 0x20, 4}, 3);
  u32 tlvs = (1500 - at) & -2u;
  write_big_endian(packet + at - 2, 2, tlvs);
  write_big_endian(packet + 1, 4, 3 << 16 | (at + tlvs - 1));
  return (rw_span){packet, at + tlvs};
}

static void small_router(void) {
  static u8 packets[2][1500];
  static double seconds[RW_MAX_ROWS];
  rw_codec *codec = NULL;
  rw_writer *writer = NULL;
  const rw_scan *scan = NULL;
  const rw_writer_options options = {.mtu = 1472, .max_messages = 256, .max_tlvs = 1024, .max_addresses = 2048,
                                     .max_attributes = 8192, .max_octets = 1 << 20};
  EXPECT(rw_codec_create(&(rw_codec_options){1500}, &codec) == RW_OK && rw_writer_create(&options, &writer) == RW_OK);
  if (failures > 0) return;
  u32 addresses = 0, attributes = 0;
  for (rw_feed(codec, (rw_span[]){densest(packets[0], 257), densest(packets[1], 1)}, 2); rw_scan_next(codec, &scan) == RW_OK;) {
    EXPECT(rw_address_times(codec, 0, NULL, seconds, RW_MAX_ROWS) == RW_OK);
    EXPECT(rw_address_values(codec, 0, 1, 0, (s32 *)seconds, RW_MAX_ROWS) == RW_OK);
    addresses += scan->addresses.count, attributes += scan->attributes.count;
  }
  EXPECT(addresses == 258 * 255 && attributes == (104 + 744) * 255);
  EXPECT(rw_write_message(writer, &HEADER) == RW_OK);
  for (u32 row = 0; row < options.max_addresses; row++) {
    EXPECT(rw_write_address(writer, (u8[]){10, row, row >> 8, 1}, RW_NONE) == RW_OK);
    for (u32 pair = 0; pair < 4; pair++) EXPECT(rw_write_attribute(writer, 4 * row + pair, VALUE, 110) == RW_OK);
  }
  EXPECT(waiting(writer) == 1);
  char line[100];
  FILE *status = fopen("/proc/self/status", "r");
  while (fgets(line, sizeof line, status)) if (!memcmp(line, "VmHWM", 5) || !memcmp(line, "VmPeak", 6)) fputs(line, stdout);
}

int main(int argc, char **argv) {
  (void)argv;
  if (argc > 1) small_router();
  else reading(), tables(), writing();
  for (rw_status status = RW_ERROR_INTERNAL; status <= RW_FAULT_TOO_MANY_ATTRIBUTES; status++) {
    EXPECT(strcmp(rw_strerror(status), rw_strerror(1000)) != 0);
  }
  return failures > 0;
}
