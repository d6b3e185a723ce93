/* Hosts routewire's scalar module with no JavaScript: scans the RFC 5444 packets of a pcap, and prints the totals
   that `npm run threads` prints. The file is read into linear memory, and its packets are scanned where they lie.
   docs/hosting.md describes the calls and the columns; every address comes from layout.h. */

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "kernel.h"
#include "layout.h"
#include "pcap.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "wasm2c mirrors linear memory on a big-endian CPU, and this host does not"
#endif

/* How this host divides its part of linear memory. The kernel needs a margin on each side of an input. */
enum {
  OFFSETS = RW_MEMORY_HOST,
  LENGTHS = OFFSETS + sizeof(u32) * RW_CHUNK_PACKETS,
  INPUT = LENGTHS + sizeof(u32) * RW_CHUNK_PACKETS + RW_MEMORY_MARGIN,
  MAX_FILE_SIZE = 1 << 30,
};

typedef struct {
  u64 packets, messages, message_tlvs, addresses, attributes, errors, checksum;
} Totals;

static wasm_rt_memory_t memory;

#define COLUMN(type, address) ((type *)(memory.data + (address)))
#define ROWS(control) (*COLUMN(u32, control))

/* The module's one import, env.memory. */
wasm_rt_memory_t *Z_envZ_memory(struct Z_env_instance_t *env) {
  (void)env;
  return &memory;
}

static _Noreturn void refuse(const char *reason) {
  fprintf(stderr, "host: %s\n", reason);
  exit(2);
}

/* Makes linear memory, with the file at INPUT. Returns the file's size. */
static u32 load(const char *path) {
  FILE *file = fopen(path, "rb");
  long size = file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
  if (size < 0 || size > MAX_FILE_SIZE) refuse("the capture must be a readable file of at most 1 GiB");
  u32 pages = (INPUT + size + RW_MEMORY_MARGIN + RW_MEMORY_PAGE - 1) / RW_MEMORY_PAGE;
  wasm_rt_allocate_memory(&memory, pages, pages);
  if (!memory.data) refuse("out of memory");
  rewind(file);
  if (fread(memory.data + INPUT, 1, size, file) != (size_t)size) refuse("the capture cannot be read");
  fclose(file);
  return size;
}

static u64 sum_tlvs(u32 count, const u16 *full_type, const u32 *offset, const u16 *length) {
  u64 sum = 0;
  for (u32 row = 0; row < count; row++) {
    sum += (full_type[row] >> 8) + (full_type[row] & 0xff) + length[row] + (length[row] ? memory.data[offset[row]] : 0);
  }
  return sum;
}

/* Adds up the columns of the latest scan. */
static void visit(Totals *totals) {
  const u8 *type = COLUMN(u8, RW_SCAN_MESSAGE_TYPE);
  for (u32 row = 0; row < ROWS(RW_CONTROL_MESSAGES); row++) totals->checksum += type[row];

  const u8 *address_length = COLUMN(u8, RW_SCAN_MESSAGE_ADDRESS_LENGTH);
  const u32 *message = COLUMN(u32, RW_SCAN_ADDRESS_MESSAGE);
  const u8 *prefix_length = COLUMN(u8, RW_SCAN_ADDRESS_PREFIX_LENGTH);
  for (u32 row = 0; row < ROWS(RW_CONTROL_ADDRESSES); row++) {
    const u8 *address = COLUMN(u8, RW_SCAN_ADDRESS_BYTES) + 16 * row;
    totals->checksum += address[address_length[message[row]] - 1] + prefix_length[row];
  }

  totals->checksum += sum_tlvs(ROWS(RW_CONTROL_TLVS), COLUMN(u16, RW_SCAN_TLVS + RW_TLV_TABLE_FULL_TYPE),
                               COLUMN(u32, RW_SCAN_TLVS + RW_TLV_TABLE_OFFSET),
                               COLUMN(u16, RW_SCAN_TLVS + RW_TLV_TABLE_LENGTH));
  totals->checksum += sum_tlvs(ROWS(RW_CONTROL_ATTRIBUTES), COLUMN(u16, RW_SCAN_ATTRIBUTE_FULL_TYPE),
                               COLUMN(u32, RW_SCAN_ATTRIBUTE_OFFSET), COLUMN(u16, RW_SCAN_ATTRIBUTE_LENGTH));

  totals->messages += ROWS(RW_CONTROL_MESSAGES);
  totals->message_tlvs += ROWS(RW_CONTROL_TLVS);
  totals->addresses += ROWS(RW_CONTROL_ADDRESSES);
  totals->attributes += ROWS(RW_CONTROL_ATTRIBUTES);
  totals->errors += ROWS(RW_CONTROL_ERRORS);
}

static Totals scan(Z_kernel_instance_t *kernel, Pcap *pcap) {
  Totals totals = {0};
  u32 *offsets = COLUMN(u32, OFFSETS), *lengths = COLUMN(u32, LENGTHS);
  for (;;) {
    u32 count = 0;
    while (count < RW_CHUNK_PACKETS && pcap_next(pcap, &offsets[count], &lengths[count])) count++;
    if (count == 0) return totals;
    /* Each call takes as many packets as make one chunk. */
    for (u32 done = 0; done < count;) {
      u32 skip = sizeof(u32) * done;
      u32 taken = Z_kernelZ_scanPackets(kernel, INPUT, pcap->size, OFFSETS + skip, LENGTHS + skip, count - done);
      if (taken == 0) refuse("a packet lies outside the batch");
      visit(&totals);
      done += taken;
    }
    totals.packets += count;
  }
}

int main(int argc, char **argv) {
  if (argc != 2) refuse("usage: host CAPTURE.pcap");
  wasm_rt_init();
  u32 size = load(argv[1]);
  Pcap pcap;
  if (!pcap_open(&pcap, memory.data + INPUT, size)) refuse("the capture is not a classic pcap of Ethernet frames");

  Z_kernel_instance_t kernel;
  Z_kernel_init_module();
  Z_kernel_instantiate(&kernel, NULL);
  if (Z_kernelZ_abiVersion(&kernel) != RW_ABI_VERSION) refuse("layout.h and the module are of different versions");

  Totals totals = scan(&kernel, &pcap);
  printf("packets=%" PRIu64 " messages=%" PRIu64 " messageTlvs=%" PRIu64 " addresses=%" PRIu64 " attributes=%" PRIu64
         " errors=%" PRIu64 " checksum=%" PRIu64 "\n",
         totals.packets, totals.messages, totals.message_tlvs, totals.addresses, totals.attributes, totals.errors,
         totals.checksum);
  if (pcap.skipped) fprintf(stderr, "host: frames skipped as cut short or fragmented: %" PRIu32 "\n", pcap.skipped);

  Z_kernel_free(&kernel);
  wasm_rt_free_memory(&memory);
  wasm_rt_free();
  return totals.errors || pcap.skipped;
}
