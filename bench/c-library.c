/* Times the C library, as bench/outside.ts asks of a peer: `PROGRAM WORK PACKETS` prints an answer and nanoseconds.

     visit    the checksum, and the time for each packet
     write    the octets that every message takes when it is written anew, and the time for each message
     memory   does each once with a new codec and writer; the sum of both answers, and the kB that became resident */

#define _POSIX_C_SOURCE 200809L
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "../examples/c-host/totals.h"

enum { MTU = 1472, MESSAGES_IN_A_FLUSH = 64, WARM_UP_NS = 20000000, RUN_NS = 50000000 };

/* One call of the writer. */
typedef struct {
  enum { MESSAGE, TLV, ADDRESS, ATTRIBUTE } kind;
  uint16_t full_type, length;
  const void *data;
} Call;

static rw_codec *codec;
static rw_writer *writer;
static rw_span *packets;
static Call *calls;
static size_t packet_count, call_count, message_count;

static void demand(bool holds, const char *what) {
  if (holds) return;
  fprintf(stderr, "c-library: %s failed\n", what);
  exit(1);
}

static void load(const char *path) {
  FILE *file = fopen(path, "rb");
  demand(file && fseek(file, 0, SEEK_END) == 0, "opening the packets");
  size_t size = ftell(file);
  uint8_t *at = malloc(size), *end = at + size;
  packets = malloc(size / 4 * sizeof *packets);
  rewind(file);
  demand(at && packets && fread(at, 1, size, file) == size, "reading the packets");
  for (; at < end; at += 4 + packets[packet_count++].length) {
    packets[packet_count] = (rw_span){at + 4, at[0] | at[1] << 8 | at[2] << 16};
  }
}

static uint64_t visit(void) {
  Totals totals = {0};
  const rw_scan *scan;
  rw_feed(codec, packets, packet_count);
  while (rw_scan_next(codec, &scan) == RW_OK) add_scan(&totals, scan);
  return totals.checksum;
}

/* A lasting copy, next to the one before, as in a router's own tables. */
static const void *keep(const void *data, size_t size) {
  static uint8_t *at, *end;
  size_t step = (size + 7) & -8;
  if (!at || step > (size_t)(end - at)) demand((at = malloc(1 << 20)), "malloc"), end = at + (1 << 20);
  at += step;
  return memcpy(at - step, data, size);
}

static void add_call(Call call) {
  if ((call_count & (call_count + 1)) == 0) demand((calls = realloc(calls, (2 * call_count + 1) * sizeof call)), "realloc");
  calls[call_count++] = call;
}

static void add_tlv(int kind, const rw_scan *scan, const rw_tlvs *tlvs, uint32_t row) {
  add_call((Call){kind, tlvs->full_type[row], tlvs->length[row], keep(scan->bytes + tlvs->offset[row], tlvs->length[row])});
}

static void list_calls(const rw_scan *scan, uint32_t row) {
  uint8_t length = scan->messages.address_length[row];
  int32_t originator = scan->messages.originator_offset[row];
  rw_header header = {scan->messages.type[row],      length,
                      originator == RW_NONE ? NULL : keep(scan->bytes + originator, length),
                      scan->messages.hop_limit[row], scan->messages.hop_count[row],
                      scan->messages.sequence[row]};
  add_call((Call){MESSAGE, 0, 0, keep(&header, sizeof header)});
  message_count++;
  for (uint32_t tlv = scan->messages.tlv_start[row]; tlv < scan->messages.tlv_end[row]; tlv++) add_tlv(TLV, scan, &scan->tlvs, tlv);
  for (uint32_t address = scan->messages.address_start[row]; address < scan->messages.address_end[row]; address++) {
    add_call((Call){ADDRESS, 0, scan->addresses.prefix_length[address], keep(scan->addresses.bytes[address], length)});
    for (uint32_t pair = scan->messages.attribute_start[row]; pair < scan->messages.attribute_end[row]; pair++) {
      if (scan->attributes.owner[pair] == address) add_tlv(ATTRIBUTE, scan, &scan->attributes, pair);
    }
  }
}

/* The octets of the messages, without the Packet Headers. */
static uint64_t flush(void) {
  rw_flushed flushed;
  demand(rw_flush(writer, &flushed) == RW_OK, "a flush");
  uint64_t octets = 0;
  for (uint32_t packet = 0; packet < flushed.count; packet++) octets += flushed.lengths[packet] - 1;
  return octets;
}

static uint64_t write_all(void) {
  uint64_t octets = 0;
  size_t messages = 0;
  for (const Call *call = calls; call < calls + call_count; call++) {
    if (call->kind == MESSAGE && ++messages % MESSAGES_IN_A_FLUSH == 0) octets += flush();
    rw_status status = call->kind == ATTRIBUTE ? rw_write_attribute(writer, call->full_type, call->data, call->length)
                       : call->kind == ADDRESS ? rw_write_address(writer, call->data, call->length)
                       : call->kind == TLV     ? rw_write_tlv(writer, call->full_type, call->data, call->length)
                                               : rw_write_message(writer, call->data);
    demand(status == RW_OK, "a call of the writer");
  }
  return octets + flush();
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return 1e9 * time.tv_sec + time.tv_nsec;
}

static double mean_time(uint64_t (*work)(void), uint64_t answer, double nanoseconds) {
  double start = now(), runs = 0;
  for (; now() - start < nanoseconds; runs++) demand(work() == answer, "repeating the answer");
  return (now() - start) / runs;
}

/* Linux counts these exactly, where it only estimates the other figures of a process. */
static long anonymous_kb(void) {
  char line[100];
  long size = -1;
  FILE *file = fopen("/proc/self/smaps_rollup", "r");
  while (file && fgets(line, sizeof line, file)) sscanf(line, "Anonymous: %ld", &size);
  demand(size >= 0 && fclose(file) == 0, "reading /proc/self/smaps_rollup");
  return size;
}

int main(int argc, char **argv) {
  demand(argc == 3, "usage: PROGRAM visit|write|memory PACKETS; parsing it");
  load(argv[2]);
  const rw_scan *scan;
  demand(rw_codec_create(NULL, &codec) == RW_OK, "making a codec");
  for (rw_feed(codec, packets, packet_count); rw_scan_next(codec, &scan) == RW_OK;) {
    for (uint32_t row = 0; row < scan->messages.count; row++) list_calls(scan, row);
  }
  long before = strcmp(argv[1], "memory") == 0 ? anonymous_kb() : 0;
  demand(rw_codec_create(NULL, &codec) == RW_OK, "making a codec");
  demand(rw_writer_create(&(rw_writer_options){.mtu = MTU}, &writer) == RW_OK, "making a writer");
  if (before > 0) {
    uint64_t answer = visit() + write_all();
    printf("%" PRIu64 " %ld\n", answer, anonymous_kb() - before);
    return 0;
  }
  bool writing = strcmp(argv[1], "write") == 0;
  uint64_t (*work)(void) = writing ? write_all : visit, answer = work();
  mean_time(work, answer, WARM_UP_NS);
  printf("%" PRIu64 " %.1f\n", answer, mean_time(work, answer, RUN_NS) / (writing ? message_count : packet_count));
  return 0;
}
