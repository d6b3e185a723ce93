/* The libFuzzer harness for the reading modules, as wasm2c converts them.
   An input is four octets of settings and a body:

     function (the low 3 bits, as in enum Function) | time options, scale, module | hop count | number of values | body

   Each input runs twice: at the start of the host's memory amid 0x00, and at its very end amid 0xff, where a load past
   the margin faults. One run is the scalar module's and one the SIMD module's, and a bit of the settings says which.
   Every cell is inverted as it is read, and the kernel's scratch is filled with the junk. So the digest changes with a
   cell that differs between the modules, that is not written, or that depends on what lay there or beside the packet. */

#include <math.h>
#include <sys/mman.h>

#include "harness.h"

enum Function { SCAN = 0, WALK = 3, TABLE = 5, UNPACK = 6, CODES = 7 };

enum {
  SETTINGS = 4,
  GUARD = 32,
  BATCH = RW_MEMORY_HOST,
  RANGE = BATCH + GUARD,
  RANGES = 3,
  FIELDS = RANGE + RANGES * RW_RANGE_SIZE,
  OUTPUT = FIELDS + 5 * RW_FIELD_SIZE + GUARD,
  INPUT = OUTPUT + 8 * RW_LIMIT_PACKET_LENGTH + 2 * GUARD,
  PAGES = (INPUT + RW_LIMIT_PACKET_LENGTH + GUARD) / RW_MEMORY_PAGE + 1,
  END = PAGES * RW_MEMORY_PAGE,
};

static const f64 SCALES[] = {1.0 / 1024, 1.0 / 1024, 1, 0.001, 1.0 / 3, 1e-300, 1e298, 60};

static rw_instance kernel;

/* The run in hand. */
static u32 start, size, options, hop_count, values;
static f64 c;
static bool simd;
static u8 junk;
static u64 digest;

#define COLUMN(type, address) ((type *)(kernel.memory + (address)))

DECLARE(addressTimes);
DECLARE(addressValues);
DECLARE(checkTimes);
DECLARE(decodeTimes);
DECLARE(encodeTimes);
DECLARE(findOutOfRange);
DECLARE(isRising);
DECLARE(messageTimes);
DECLARE(packRows);
DECLARE(scanPackets);
DECLARE(unpackRows);
DECLARE(unpackTimes);
DECLARE(walkPaths);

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
  EITHER(messageTimes)(&kernel, type, c, options);
  take(RW_SCAN_SECONDS, 8 * messages);
  EITHER(addressTimes)(&kernel, type, c, options);
  take(RW_SCAN_SECONDS, 8 * addresses);
  EITHER(checkTimes)(&kernel);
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

/* RFC 7188 §4.2: excess octets are ignored, and absent ones are 0. Of an address's values, the least counts. */
static void take_values(u32 addresses, u32 attributes) {
  static u32 expected[RW_ROOM_ADDRESSES];
  const u16 *types = COLUMN(u16, RW_SCAN_ATTRIBUTE_FULL_TYPE), *lengths = COLUMN(u16, RW_SCAN_ATTRIBUTE_LENGTH);
  u32 full_type = attributes > 0 ? types[values % attributes] : 0, length = 1 + hop_count % 3;
  u32 mask = options << (hop_count >> 4) & ((1 << 8 * length) - 1);
  EITHER(addressValues)(&kernel, full_type, length, mask);
  memset(expected, 0xff, 4 * addresses);
  for (u32 row = 0; row < attributes; row++) {
    if (types[row] != full_type) continue;
    u32 owner = COLUMN(u32, RW_SCAN_ATTRIBUTE_ADDRESS)[row], at = COLUMN(u32, RW_SCAN_ATTRIBUTE_OFFSET)[row], value = 0;
    CHECK(owner < addresses && at - start <= size);
    for (u32 octet = 0; octet < length; octet++) value = value << 8 | (octet < lengths[row] ? kernel.memory[at + octet] : 0);
    if ((mask == 0 || value & mask) && value < expected[owner]) expected[owner] = value;
  }
  CHECK(memcmp(expected, COLUMN(u32, RW_SCAN_VALUES), 4 * addresses) == 0);
  take(RW_SCAN_VALUES, 4 * addresses);
}

static void scan(void) {
  CHECK(EITHER(scanPackets)(&kernel, start, size, BATCH, BATCH + 4, 1) == 1);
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
  CHECK(EITHER(walkPaths)(&kernel, start, size, BATCH, BATCH + 4, 1) == 1);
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
    CHECK(kernel.memory[OUTPUT - 1 - at] == junk && kernel.memory[OUTPUT + octets + at] == junk);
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
  bool failed = EITHER(unpackTimes)(&kernel, start, size, values, hop_count, OUTPUT) != 0;
  check_guards(values);
  bool sound = values > 0 && size % values == 0 && size / values % 2 == 1;
  for (u32 index = 0; sound && index < values; index++) {
    int code = expected_code(COLUMN(u8, start + index * (size / values)), size / values);
    sound = code >= 0;
    CHECK(failed || kernel.memory[OUTPUT + index] == code);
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
  EITHER(decodeTimes)(&kernel, start, OUTPUT, size, c, options);
  check_guards(8 * size);
  for (u32 index = 0; index < size; index++) {
    CHECK(COLUMN(f64, OUTPUT)[index] == expected_seconds(kernel.memory[start + index]));
  }

  u32 count = size / 8;
  guard_output(count);
  u32 refused = EITHER(encodeTimes)(&kernel, start, OUTPUT, count, c, options);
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
    u32 code = kernel.memory[OUTPUT + index];
    CHECK(code == 255 || expected_seconds(code) >= seconds);
    CHECK(code == 0 || expected_seconds(code - 1) < seconds);
  }
}

static u64 big_endian(const u8 *at, u32 length) {
  u64 value = 0;
  while (length-- > 0) value = value << 8 | *at++;
  return value;
}

/* The value at `at` on the wire, as a long double, which holds any of them exactly. */
static long double number_at(const u8 *at, u32 type) {
  u32 length = type & RW_COLUMN_TYPE_SIZE, spare = 64 - 8 * length;
  u64 bits = big_endian(at, length);
  if (type & RW_COLUMN_TYPE_FLOAT) return length == 4 ? f32_reinterpret_i32(bits) : f64_reinterpret_i64(bits);
  return type & RW_COLUMN_TYPE_SIGNED ? (long double)((s64)(bits << spare) >> spare) : (long double)bits;
}

/* A column of numbers, against up to RANGES ranges whose ends are the values of its last rows. */
static void check_ranges(u32 column, u32 count, const u8 *at, u32 row_size, u32 length) {
  u32 type = length + (options & 2 && length >= 4 ? RW_COLUMN_TYPE_FLOAT : options & 1 ? RW_COLUMN_TYPE_SIGNED : 0);
  long double ends[2 * RANGES];
  u32 found = 0;
  for (u32 row = count; row-- > 0 && found < (options & 4 ? 2 * RANGES : 2);) {
    long double value = number_at(at + row * row_size, type);
    if (isnan(value)) continue;
    u32 place = found++;
    for (; place > 0 && ends[place - 1] > value; place--) ends[place] = ends[place - 1];
    ends[place] = value;
  }
  if (found < 2) return;
  for (u32 end = 0; end < found; end++) {
    if (length < 8 || type & RW_COLUMN_TYPE_FLOAT) COLUMN(f64, RANGE)[end] = ends[end];
    else COLUMN(u64, RANGE)[end] = ends[end] < 0 ? (u64)(s64)ends[end] : (u64)ends[end];
  }
  u32 row = 0;
  for (bool inside = true; inside && row < count; row += inside) {
    long double value = number_at(at + row * row_size, type);
    inside = false;
    for (u32 end = 0; end + 1 < found; end += 2) inside |= value >= ends[end] && value <= ends[end + 1];
  }
  CHECK(EITHER(findOutOfRange)(&kernel, column, count, type, RANGE, found / 2) == (row < count ? row : UINT32_MAX));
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
  EITHER(unpackRows)(&kernel, start, row_size, count, FIELDS, fields);
  check_guards(count * row_size);

  const u8 *body = COLUMN(u8, start);
  for (u32 index = 0; index < fields && count > 0; index++) {
    u32 length = field[index][LENGTH];
    const u8 *wire = body + field[index][OFFSET], *cell = COLUMN(u8, field[index][AT]);
    for (const u8 *row = wire; row < wire + count * row_size; row += row_size) {
      for (u32 at = 0; at < length; at++) CHECK(*cell++ == row[field[index][NUMBER] ? length - 1 - at : at]);
    }
    if (field[index][NUMBER]) check_ranges(field[index][AT], count, wire, row_size, length);
  }
  bool rising = true;
  for (u32 row = 1; row < count; row++) rising &= big_endian(body + (row - 1) * row_size, 4) < big_endian(body + row * row_size, 4);
  CHECK(EITHER(isRising)(&kernel, OUTPUT, count) == rising);

  /* The rows go just after the columns, and so before the second guard. */
  memset(COLUMN(u8, OUTPUT + count * row_size), junk, count * row_size + GUARD);
  EITHER(packRows)(&kernel, OUTPUT + count * row_size, row_size, count, FIELDS, fields);
  check_guards(2 * count * row_size);
  CHECK(memcmp(COLUMN(u8, OUTPUT + count * row_size), body, count * row_size) == 0);
}

static u64 run(u32 function, const u8 *body, u32 at, u8 fill) {
  start = at, junk = fill, digest = 0;
  memset(kernel.memory, junk, RW_CONTROL_END);
  memset(COLUMN(u8, start - RW_MEMORY_MARGIN), junk, size + 2 * RW_MEMORY_MARGIN);
  memcpy(COLUMN(u8, start), body, size);
  COLUMN(u32, BATCH)[0] = 0;
  COLUMN(u32, BATCH)[1] = size;
  (function == CODES ? codes : function == UNPACK ? unpack : function == TABLE ? table : function >= WALK ? walk : scan)();
  CHECK(!kernel.trapped && memcmp(COLUMN(u8, start), body, size) == 0);
  return digest;
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
  /* Guard pages are faster than the library's own checks. An address and an offset reach 8 GiB. */
  kernel.memory = mmap(NULL, 8ull << 30, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  CHECK(kernel.memory != MAP_FAILED && mprotect(kernel.memory, END, PROT_READ | PROT_WRITE) == 0);
  kernel.size = END;
  return 0;
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t length) {
  if (length < SETTINGS || length > RW_LIMIT_PACKET_LENGTH) return 0;
  size = length - SETTINGS;
  options = data[1] & 7, c = SCALES[data[1] >> 3 & 7], hop_count = data[2], values = data[3];
  simd = data[1] & 64;
  u64 amid_zeros = run(data[0] & 7, data + SETTINGS, INPUT, 0x00);
  simd = !simd;
  u64 amid_ones = run(data[0] & 7, data + SETTINGS, END - RW_MEMORY_MARGIN - size, 0xff);
  CHECK(amid_zeros == amid_ones);
  return 0;
}
