/* The libFuzzer harness for the scalar module, as wasm2c converts it. An input is four octets of settings and a body:

     function (the low 3 bits, as in enum Function) | time options and scale | hop count | number of values | body

   Each input runs twice: at the start of the host's memory amid 0x00, and at its very end amid 0xff, where a load past
   the margin faults. Every cell is inverted as it is read, and the kernel's scratch is filled with the junk, so a cell
   that the kernel does not write, or that depends on what lay there or beside the packet, changes the digest. */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "kernel.h"
#include "layout.h"

enum Function { SCAN = 0, WALK = 3, TABLE = 5, UNPACK = 6, CODES = 7 };

enum {
  SETTINGS = 4,
  GUARD = 32,
  BATCH = RW_MEMORY_HOST,
  RANGE = BATCH + GUARD,
  FIELDS = RANGE + RW_RANGE_SIZE,
  OUTPUT = FIELDS + 5 * RW_FIELD_SIZE + GUARD,
  INPUT = OUTPUT + 8 * RW_LIMIT_PACKET_LENGTH + 2 * GUARD,
  PAGES = (INPUT + RW_LIMIT_PACKET_LENGTH + GUARD) / RW_MEMORY_PAGE + 1,
  END = PAGES * RW_MEMORY_PAGE,
};

static const f64 SCALES[] = {1.0 / 1024, 1.0 / 1024, 1, 0.001, 1.0 / 3, 1e-300, 1e298, 60};

static wasm_rt_memory_t memory;
static Z_kernel_instance_t kernel;

/* The run in hand. */
static u32 start, size, options, hop_count, values;
static f64 c;
static u8 junk;
static u64 digest;

#define COLUMN(type, address) ((type *)(memory.data + (address)))
#define CHECK(condition) ((condition) ? (void)0 : broken(#condition, __LINE__))

static _Noreturn void broken(const char *condition, int line) {
  fprintf(stderr, "BROKEN: kernels.c:%d: %s\n", line, condition);
  abort();
}

/* All of wasm2c's runtime that the module needs. The rest would catch the faults that libFuzzer is to see. */
void wasm_rt_trap(wasm_rt_trap_t code) { broken("the kernel trapped", code); }
bool wasm_rt_is_initialized(void) { return true; }
uint32_t wasm_rt_register_func_type(uint32_t params, uint32_t results, ...) { return 0; }
wasm_rt_memory_t *Z_envZ_memory(struct Z_env_instance_t *env) { return &memory; }

static void note(u64 value) { digest = (digest << 7 | digest >> 57) * 5 + value; }

/* Adds a column to the digest, and spoils it. */
static void take(u32 address, u32 octets) {
  u8 *at = COLUMN(u8, address);
  for (; octets >= 8; at += 8, octets -= 8) {
    u64 word;
    memcpy(&word, at, 8);
    note(word);
    word = ~word;
    memcpy(at, &word, 8);
  }
  for (; octets > 0; at++, octets--) note(*at), *at = ~*at;
}

static u32 rows(u32 control, u32 room) {
  u32 count = *COLUMN(u32, control);
  CHECK(count <= room - RW_ROOM_SLACK);
  note(count);
  return count;
}

/* A column of row numbers in a table of `most` rows. */
static void take_owners(u32 address, u32 count, u32 most) {
  for (u32 row = 0; row < count; row++) CHECK(COLUMN(u32, address)[row] < most);
  take(address, 4 * count);
}

/* Spans must lie in the packet. They reach the digest as offsets from its start. */
static void take_spans(u32 offsets, u32 lengths, u32 count) {
  u32 *offset = COLUMN(u32, offsets);
  const u16 *length = COLUMN(u16, lengths);
  u32 outside = 0;
  for (u32 row = 0; row < count; row++) {
    offset[row] -= start;
    outside |= (offset[row] > size) | (offset[row] + length[row] > size);
  }
  CHECK(!outside);
  take(offsets, 4 * count);
  take(lengths, 2 * count);
}

static u32 take_errors(void) {
  u32 count = rows(RW_CONTROL_ERRORS, RW_ROOM_ERRORS);
  for (u32 row = 0; row < count; row++) {
    CHECK(COLUMN(u8, RW_ERRORS_CODE)[row] != RW_FAULT_NONE);
    CHECK(COLUMN(u32, RW_ERRORS_OFFSET)[row] <= size);
    CHECK((u64)COLUMN(u32, RW_ERRORS_START)[row] + COLUMN(u32, RW_ERRORS_LENGTH)[row] <= size);
  }
  take_owners(RW_ERRORS_PACKET, count, 1);
  take(RW_ERRORS_CODE, count);
  take(RW_ERRORS_OFFSET, 4 * count);
  take(RW_ERRORS_START, 4 * count);
  take(RW_ERRORS_LENGTH, 4 * count);
  return count;
}

static void take_tlvs(u32 table, u32 count, u32 owners) {
  take_owners(table + RW_TLV_TABLE_OWNER, count, owners);
  take(table + RW_TLV_TABLE_FULL_TYPE, 2 * count);
  take_spans(table + RW_TLV_TABLE_OFFSET, table + RW_TLV_TABLE_LENGTH, count);
}

static void take_ilvs(u32 table, u32 count, u32 owners) {
  take_owners(table + RW_ILV_TABLE_OWNER, count, owners);
  take(table + RW_ILV_TABLE_ID, 4 * count);
  take_spans(table + RW_ILV_TABLE_OFFSET, table + RW_ILV_TABLE_LENGTH, count);
}

static void take_times(u32 messages, u32 addresses) {
  u32 type = hop_count & 1;
  memset(COLUMN(u8, RW_SCAN_MESSAGE_CODE), junk, 2 * messages);
  memset(COLUMN(u8, RW_SCAN_ADDRESS_CODE), junk, 2 * addresses);
  memset(COLUMN(u8, RW_SCAN_UNPACKED), junk, 256);
  Z_kernelZ_messageTimes(&kernel, type, c, options);
  take(RW_SCAN_SECONDS, 8 * messages);
  Z_kernelZ_addressTimes(&kernel, type, c, options);
  take(RW_SCAN_SECONDS, 8 * addresses);
  Z_kernelZ_checkTimes(&kernel);
  u32 count = rows(RW_CONTROL_TIME_ERRORS, RW_ROOM_OF2);
  for (u32 row = 0; row < count; row++) CHECK(COLUMN(u32, RW_SCAN_TIME_ERROR_OFFSET)[row] <= size);
  take_owners(RW_SCAN_TIME_ERROR_MESSAGE, count, messages);
  take(RW_SCAN_TIME_ERROR_OFFSET, 4 * count);
  take(RW_SCAN_TIME_ERROR_CODE, count);
}

/* Each message's rows must follow those of the one before, and the last must end with the table. */
static void take_ranges(u32 starts, u32 messages, u32 count) {
  const u32 *first = COLUMN(u32, starts);
  CHECK(first[0] == 0 && first[messages] == count);
  for (u32 row = 0; row < messages; row++) CHECK(first[row] <= first[row + 1]);
  take(starts, 4 * messages + 4);
}

static void take_values(u32 addresses, u32 attributes) {
  u32 full_type = attributes > 0 ? COLUMN(u16, RW_SCAN_ATTRIBUTE_FULL_TYPE)[values % attributes] : 0;
  u32 length = 1 + hop_count % 3;
  Z_kernelZ_addressValues(&kernel, full_type, length, options);
  for (u32 row = 0; row < addresses; row++) CHECK(COLUMN(u32, RW_SCAN_VALUES)[row] + 1 <= 1u << 8 * length);
  take(RW_SCAN_VALUES, 4 * addresses);
}

static void scan(void) {
  CHECK(Z_kernelZ_scanPackets(&kernel, start, size, BATCH, BATCH + 4, 1) == 1);
  u32 messages = rows(RW_CONTROL_MESSAGES, RW_ROOM_OF4);
  u32 addresses = rows(RW_CONTROL_ADDRESSES, RW_ROOM_ADDRESSES);
  u32 attributes = rows(RW_CONTROL_ATTRIBUTES, RW_ROOM_ATTRIBUTES);
  CHECK(addresses <= RW_LIMIT_ADDRESSES && attributes <= RW_LIMIT_ATTRIBUTES);
  CHECK(*COLUMN(u32, RW_CONTROL_TIME_TLVS) <= RW_ROOM_OF2);
  take_times(messages, addresses);
  take_values(addresses, attributes);
  take_ranges(RW_SCAN_MESSAGE_TLV_START, messages, *COLUMN(u32, RW_CONTROL_TLVS));
  take_ranges(RW_SCAN_MESSAGE_ADDRESS_START, messages, addresses);
  take_ranges(RW_SCAN_MESSAGE_ATTRIBUTE_START, messages, attributes);

  CHECK(*COLUMN(u32, RW_SCAN_PACKET_OFFSET) == start && *COLUMN(u32, RW_SCAN_PACKET_LENGTH) == size);
  take(RW_SCAN_PACKET_SEQUENCE, 4);
  take_errors();
  take_tlvs(RW_SCAN_PACKET_TLVS, rows(RW_CONTROL_PACKET_TLVS, RW_ROOM_OF2), 1);
  take_tlvs(RW_SCAN_TLVS, rows(RW_CONTROL_TLVS, RW_ROOM_OF2), messages);

  take_owners(RW_SCAN_ADDRESS_MESSAGE, addresses, messages);
  take(RW_SCAN_ADDRESS_BYTES, 16 * addresses);
  take(RW_SCAN_ADDRESS_PREFIX_LENGTH, addresses);
  take_owners(RW_SCAN_ATTRIBUTE_ADDRESS, attributes, addresses);
  take(RW_SCAN_ATTRIBUTE_FULL_TYPE, 2 * attributes);
  take_spans(RW_SCAN_ATTRIBUTE_OFFSET, RW_SCAN_ATTRIBUTE_LENGTH, attributes);

  for (u32 row = 0; row < messages; row++) {
    u32 *originator = COLUMN(u32, RW_SCAN_MESSAGE_ORIGINATOR) + row;
    if (*originator == UINT32_MAX) continue;
    *originator -= start;
    CHECK((u64)*originator + COLUMN(u8, RW_SCAN_MESSAGE_ADDRESS_LENGTH)[row] <= size);
  }
  take_owners(RW_SCAN_MESSAGE_PACKET, messages, 1);
  take_spans(RW_SCAN_MESSAGE_OFFSET, RW_SCAN_MESSAGE_LENGTH, messages);
  take(RW_SCAN_MESSAGE_ORIGINATOR, 4 * messages);
  take(RW_SCAN_MESSAGE_SEQUENCE, 4 * messages);
  take(RW_SCAN_MESSAGE_HOP_LIMIT, 2 * messages);
  take(RW_SCAN_MESSAGE_HOP_COUNT, 2 * messages);
  take(RW_SCAN_MESSAGE_TYPE, messages);
  take(RW_SCAN_MESSAGE_ADDRESS_LENGTH, messages);
}

static void take_paths(u32 paths, u32 selectors) {
  u32 ids = rows(RW_CONTROL_IDS, RW_ROOM_IDS);
  for (u32 row = 0; row < paths; row++) {
    u32 count = COLUMN(u8, RW_WALK_PATH_ID_COUNT)[row];
    CHECK(count <= RW_LIMIT_PATH_IDS && (u64)COLUMN(u32, RW_WALK_PATH_ID_START)[row] + count <= ids);
  }
  for (u32 row = 0; row < paths; row++) CHECK(COLUMN(u32, RW_WALK_PATH_SELECTOR)[row] + 1 <= selectors);
  take(RW_WALK_IDS, 4 * ids);
  take_owners(RW_WALK_PATH_MESSAGE, paths, 1);
  take(RW_WALK_PATH_CLASS_ID, 4 * paths);
  take(RW_WALK_PATH_INSTANCE_ID, 4 * paths);
  take(RW_WALK_PATH_ID_START, 4 * paths);
  take(RW_WALK_PATH_SELECTOR, 4 * paths);
  take(RW_WALK_PATH_OPERATION, 2 * paths);
  take(RW_WALK_PATH_DATA_TYPE, 2 * paths);
  take(RW_WALK_PATH_ID_COUNT, paths);
  take_spans(RW_WALK_PATH_OFFSET, RW_WALK_PATH_LENGTH, paths);

  for (u32 row = 0; row < selectors; row++) CHECK(COLUMN(u32, RW_WALK_SELECTOR_PARENT)[row] + 1 <= row);
  take(RW_WALK_SELECTOR_PARENT, 4 * selectors);
  take(RW_WALK_SELECTOR_KEY_ID, 4 * selectors);
  take(RW_WALK_SELECTOR_START, 4 * selectors);
  take(RW_WALK_SELECTOR_END, 4 * selectors);
  take(RW_WALK_SELECTOR_TYPE, 2 * selectors);
  take(RW_WALK_SELECTOR_POSITION, selectors);
  take_spans(RW_WALK_SELECTOR_OFFSET, RW_WALK_SELECTOR_LENGTH, selectors);
}

static void walk(void) {
  memset(COLUMN(u8, RW_WALK_LEVELS), junk, RW_WALK_MESSAGE_CORRELATOR - RW_WALK_LEVELS);
  CHECK(Z_kernelZ_walkPaths(&kernel, start, size, BATCH, BATCH + 4, 1) == 1);
  u32 messages = rows(RW_CONTROL_MESSAGES, RW_ROOM_PACKETS);
  u32 paths = rows(RW_CONTROL_PATHS, RW_ROOM_OF4);
  u32 tlvs = rows(RW_CONTROL_TLVS, RW_ROOM_OF4);
  u32 selectors = rows(RW_CONTROL_SELECTORS, RW_ROOM_OF8);
  CHECK(messages + take_errors() == 1);
  CHECK(messages == 1 || paths + tlvs + selectors == 0);
  CHECK(messages == 0 || *COLUMN(u32, RW_WALK_MESSAGE_OFFSET) == start);
  CHECK(messages == 0 || *COLUMN(u32, RW_WALK_MESSAGE_LENGTH) == size);
  take_owners(RW_WALK_MESSAGE_PACKET, messages, 1);
  take(RW_WALK_MESSAGE_CORRELATOR, 8 * messages);
  take(RW_WALK_MESSAGE_SOURCE_ID, 4 * messages);
  take(RW_WALK_MESSAGE_DESTINATION_ID, 4 * messages);
  take(RW_WALK_MESSAGE_FLAGS, 4 * messages);
  take(RW_WALK_MESSAGE_TYPE, messages);

  take_paths(paths, selectors);
  take_ilvs(RW_WALK_ILVS, rows(RW_CONTROL_ILVS, RW_ROOM_OF8), paths);
  take_ilvs(RW_WALK_METADATA, rows(RW_CONTROL_METADATA, RW_ROOM_OF8), tlvs);
  take_owners(RW_WALK_TLV_MESSAGE, tlvs, 1);
  take(RW_WALK_TLV_CLASS_ID, 4 * tlvs);
  take(RW_WALK_TLV_INSTANCE_ID, 4 * tlvs);
  take(RW_WALK_TLV_TYPE, 2 * tlvs);
  take(RW_WALK_TLV_SCOPE, tlvs);
  take_spans(RW_WALK_TLV_OFFSET, RW_WALK_TLV_LENGTH, tlvs);
}

/* An output is the caller's array, so not one octet beside it may change. */
static void guard_output(u32 octets) { memset(COLUMN(u8, OUTPUT - GUARD), junk, octets + 2 * GUARD); }

static void check_guards(u32 octets) {
  for (u32 at = 0; at < GUARD; at++) {
    CHECK(memory.data[OUTPUT - 1 - at] == junk && memory.data[OUTPUT + octets + at] == junk);
  }
}

/* RFC 5497 §6, said again as plainly as it can be: the code of one <time-data>, or -1. */
static int expected_code(const u8 *data, u32 length) {
  for (u32 at = 1; at < length; at += 2) {
    if (data[at] == 255 || (at > 1 && data[at] <= data[at - 2])) return -1;
  }
  for (u32 at = 1; at < length; at += 2) {
    if (hop_count <= data[at]) return data[at - 1];
  }
  return data[length - 1];
}

static void unpack(void) {
  guard_output(values);
  bool failed = Z_kernelZ_unpackTimes(&kernel, start, size, values, hop_count, OUTPUT) != 0;
  check_guards(values);
  bool sound = values > 0 && size % values == 0 && size / values % 2 == 1;
  for (u32 index = 0; sound && index < values; index++) {
    int code = expected_code(COLUMN(u8, start + index * (size / values)), size / values);
    sound = code >= 0;
    CHECK(failed || memory.data[OUTPUT + index] == code);
  }
  CHECK(failed != sound);
  if (!failed) return;
  CHECK(*COLUMN(u32, RW_CONTROL_FAULT_ADDRESS) - start <= size);
  note(*COLUMN(u32, RW_CONTROL_FAULT_ADDRESS) - start);
  note(*COLUMN(u32, RW_CONTROL_FAULT_CODE));
}

/* RFC 5497 §5. */
static f64 expected_seconds(u32 code) {
  if (code == 0 && options & RW_TIME_ZERO) return 0;
  if (code == 255 && options & RW_TIME_INFINITE) return INFINITY;
  return (1 + (code & 7) / 8.0) * (1u << (code >> 3)) * c;
}

/* Reads the body as time-codes, and then as seconds, each of which must get the least code that is not below it. */
static void codes(void) {
  guard_output(8 * size);
  Z_kernelZ_decodeTimes(&kernel, start, OUTPUT, size, c, options);
  check_guards(8 * size);
  for (u32 index = 0; index < size; index++) {
    CHECK(COLUMN(f64, OUTPUT)[index] == expected_seconds(memory.data[start + index]));
  }

  u32 count = size / 8;
  guard_output(count);
  u32 refused = Z_kernelZ_encodeTimes(&kernel, start, OUTPUT, count, c, options);
  check_guards(count);
  CHECK(refused == UINT32_MAX || refused < count);
  note(refused);
  for (u32 index = 0; index < count && index <= refused; index++) {
    f64 seconds;
    memcpy(&seconds, COLUMN(u8, start + 8 * index), 8);
    /* §5 rounds up before it looks at the range, so a time above 15/16 of C gets code 0. */
    bool on_scale = (options & RW_TIME_ZERO ? seconds >= 0 : seconds > 0.9375 * c) && seconds <= expected_seconds(255);
    CHECK((index != refused) == (on_scale || (seconds >= 0 && options & RW_TIME_CLAMP)));
    if (refused != UINT32_MAX) continue;
    u32 code = memory.data[OUTPUT + index];
    CHECK(code == 255 || expected_seconds(code) >= seconds);
    CHECK(code == 0 || expected_seconds(code - 1) < seconds);
  }
}

static u64 big_endian(const u8 *at, u32 length) {
  u64 value = 0;
  while (length-- > 0) value = value << 8 | *at++;
  return value;
}

/* A column of integers, against the range between the values of its first and last rows. `at` is the first on the wire. */
static void check_range(u32 column, u32 count, const u8 *at, u32 row_size, u32 length) {
  bool is_signed = options & 1;
  u64 sign = is_signed ? 1ull << (8 * length - 1) : 0;
  /* With the sign bit inverted, signed values are in the order of unsigned ones. */
  u64 a = big_endian(at, length) ^ sign, b = big_endian(at + (count - 1) * row_size, length) ^ sign;
  u64 ends[] = {a < b ? a : b, a < b ? b : a};
  for (u32 end = 0; end < 2; end++) {
    if (length == 8) COLUMN(u64, RANGE)[end] = ends[end] - sign;
    else COLUMN(f64, RANGE)[end] = (s64)(ends[end] - sign);
  }
  u32 expected = UINT32_MAX;
  for (u32 row = count; row-- > 0;) {
    u64 value = big_endian(at + row * row_size, length) ^ sign;
    if (value < ends[0] || value > ends[1]) expected = row;
  }
  CHECK(Z_kernelZ_findOutOfRange(&kernel, column, count, length + is_signed * RW_COLUMN_TYPE_SIGNED, RANGE, 1) == expected);
}

/* Reads the body as a table's rows. Each octet of `hop_count` and `values` gives two fields after the index: a
   number or, where negative here, byte[N]. */
static void table(void) {
  static const int KINDS[] = {0, 1, 1, 1, 2, 2, 4, 4, 8, -2, -3, -4, -6, -8, -16, -19};
  const int kinds[] = {4, KINDS[hop_count & 15], KINDS[hop_count >> 4], KINDS[values & 15], KINDS[values >> 4]};
  u32(*field)[RW_FIELD_SIZE / 4] = (void *)COLUMN(u32, FIELDS);
  enum { AT = RW_FIELD_COLUMN / 4, OFFSET = RW_FIELD_OFFSET / 4, LENGTH = RW_FIELD_LENGTH / 4, NUMBER = RW_FIELD_IS_NUMBER / 4 };
  u32 fields = 0, row_size = 0;
  for (u32 index = 0; index < 5; index++) row_size += abs(kinds[index]);
  u32 count = size / row_size;
  for (u32 index = 0, offset = 0; index < 5; offset += abs(kinds[index++])) {
    if (kinds[index] == 0) continue;
    field[fields][AT] = OUTPUT + offset * count, field[fields][OFFSET] = offset;
    field[fields][LENGTH] = abs(kinds[index]), field[fields++][NUMBER] = kinds[index] > 0;
  }
  guard_output(count * row_size);
  Z_kernelZ_unpackRows(&kernel, start, row_size, count, FIELDS, fields);
  check_guards(count * row_size);

  const u8 *body = COLUMN(u8, start);
  for (u32 index = 0; index < fields && count > 0; index++) {
    u32 length = field[index][LENGTH];
    const u8 *wire = body + field[index][OFFSET], *cell = COLUMN(u8, field[index][AT]);
    for (u32 at = 0; at < count * length; at++) {
      CHECK(cell[at] == wire[at / length * row_size + (field[index][NUMBER] ? length - 1 - at % length : at % length)]);
    }
    if (field[index][NUMBER]) check_range(field[index][AT], count, wire, row_size, length);
  }
  bool rising = true;
  for (u32 row = 1; row < count; row++) rising &= big_endian(body + (row - 1) * row_size, 4) < big_endian(body + row * row_size, 4);
  CHECK(Z_kernelZ_isRising(&kernel, OUTPUT, count) == rising);

  /* The rows go just after the columns, and so before the second guard. */
  memset(COLUMN(u8, OUTPUT + count * row_size), junk, count * row_size + GUARD);
  Z_kernelZ_packRows(&kernel, OUTPUT + count * row_size, row_size, count, FIELDS, fields);
  check_guards(2 * count * row_size);
  CHECK(memcmp(COLUMN(u8, OUTPUT + count * row_size), body, count * row_size) == 0);
}

static u64 run(u32 function, const u8 *body, u32 at, u8 fill) {
  start = at, junk = fill, digest = 0;
  memset(memory.data, junk, RW_CONTROL_END);
  memset(COLUMN(u8, start - RW_MEMORY_MARGIN), junk, size + 2 * RW_MEMORY_MARGIN);
  memcpy(COLUMN(u8, start), body, size);
  COLUMN(u32, BATCH)[0] = 0;
  COLUMN(u32, BATCH)[1] = size;
  (function == CODES ? codes : function == UNPACK ? unpack : function == TABLE ? table : function >= WALK ? walk : scan)();
  CHECK(memcmp(COLUMN(u8, start), body, size) == 0);
  return digest;
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
  /* wasm2c leaves bounds to guard pages: an address and an offset reach 8 GiB. */
  memory.data = mmap(NULL, 8ull << 30, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  CHECK(memory.data != MAP_FAILED && mprotect(memory.data, END, PROT_READ | PROT_WRITE) == 0);
  memory.pages = memory.max_pages = PAGES;
  memory.size = END;
  Z_kernel_init_module();
  Z_kernel_instantiate(&kernel, NULL);
  CHECK(Z_kernelZ_abiVersion(&kernel) == RW_ABI_VERSION);
  return 0;
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t length) {
  if (length < SETTINGS || length > RW_LIMIT_PACKET_LENGTH) return 0;
  size = length - SETTINGS;
  options = data[1] & 7, c = SCALES[data[1] >> 3 & 7], hop_count = data[2], values = data[3];
  u64 amid_zeros = run(data[0] & 7, data + SETTINGS, INPUT, 0x00);
  u64 amid_ones = run(data[0] & 7, data + SETTINGS, END - RW_MEMORY_MARGIN - size, 0xff);
  CHECK(amid_zeros == amid_ones);
  return 0;
}
