/* Scans the RFC 5444 packets of a pcap with routewire's C library, and prints their totals. See docs/reference/c.md. */

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "pcap.h"
#include "routewire.h"
#include "totals.h"

enum { BATCH = 64, MAX_FILE_SIZE = 1 << 30 };

static _Noreturn void refuse(const char *reason) {
  fprintf(stderr, "host: %s\n", reason);
  exit(2);
}

static void check(rw_status status) {
  if (status != RW_OK && status != RW_END) refuse(rw_strerror(status));
}

static uint8_t *load(const char *path, uint32_t *size) {
  FILE *file = fopen(path, "rb");
  long length = file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
  if (length < 0 || length > MAX_FILE_SIZE) refuse("the capture must be a readable file of at most 1 GiB");
  uint8_t *bytes = malloc(length + 1);
  rewind(file);
  if (!bytes || fread(bytes, 1, length, file) != (size_t)length) refuse("the capture cannot be read");
  fclose(file);
  *size = length;
  return bytes;
}

int main(int argc, char **argv) {
  if (argc != 2) refuse("usage: host CAPTURE.pcap");
  uint32_t size, offset, length;
  uint8_t *file = load(argv[1], &size);
  Pcap pcap;
  if (!pcap_open(&pcap, file, size)) refuse("the capture is not a classic pcap of Ethernet frames");

  rw_codec *codec;
  check(rw_codec_create(NULL, &codec));
  Totals totals = {0};
  for (size_t count = BATCH; count == BATCH;) {
    rw_span batch[BATCH];
    for (count = 0; count < BATCH && pcap_next(&pcap, &offset, &length); count++) {
      batch[count] = (rw_span){file + offset, length};
    }
    const rw_scan *scan;
    rw_status status = rw_feed(codec, batch, count);
    while (status == RW_OK && (status = rw_scan_next(codec, &scan)) == RW_OK) add_scan(&totals, scan);
    check(status);
  }
  rw_codec_destroy(codec);
  free(file);

  printf("packets=%" PRIu64 " messages=%" PRIu64 " messageTlvs=%" PRIu64 " addresses=%" PRIu64 " attributes=%" PRIu64
         " errors=%" PRIu64 " checksum=%" PRIu64 "\n",
         totals.packets, totals.messages, totals.message_tlvs, totals.addresses, totals.attributes, totals.errors,
         totals.checksum);
  if (pcap.skipped) fprintf(stderr, "host: frames skipped as cut short or fragmented: %" PRIu32 "\n", pcap.skipped);
  return totals.errors || pcap.skipped;
}
