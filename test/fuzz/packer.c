/* The libFuzzer harness for the writer's modules, through the C library. An input is two octets of settings, and then
   calls, each of which is an octet of enum Call with its operands. Every flush runs both modules, in no more memory than
   layout.h promises for so many rows, and they must write the same octets. Those are then scanned, and must say just
   what was given. */

#include <math.h>

#include "harness.h"
#include "writer.h"

/* The low 3 bits of a call. The other five are its first operand. */
enum Call { MESSAGE, TLV, ADDRESS, NEXT_ADDRESS, ATTRIBUTE, ANY_ATTRIBUTE, RARE, REPEAT };
enum Rare { MESSAGE_TIME, ADDRESS_TIME, FORWARD, FLUSH };
enum { MOST_CALLS = 1500, SETTINGS = 64, LONG_VALUE = 700 };

static const u32 MTUS[] = {24, 40, 64, 150, 400, 1232, 9000, RW_LIMIT_PACKET_LENGTH};

/* What a message says. Sums of hashes do not depend on the order of addresses, which is the writer's to choose. */
typedef struct {
  rw_header header;
  u8 originator[16];
  u64 tlvs, rows;
  /* For a message that was forwarded: the hash of the octets that must be sent. */
  u64 octets;
} Meaning;

static rw_codec *codec;
static rw_writer *writers[SETTINGS], *writer;
static rw_instance modules[2];

/* The input in hand, and what its calls have given so far. */
static const u8 *at, *end;
static Meaning given[MOST_CALLS + 1];
static u32 messages, calls;
static bool in_hand;
static u8 address[16], value[LONG_VALUE];
static u64 address_hash;

DECLARE(writePackets);
DECLARE(startWriter);

void rw_wasm_startWriter(rw_instance *instance) {
  scalar_startWriter(&modules[0]);
  simd_startWriter(&modules[1]);
}

static u64 hash(u64 seed, const void *data, size_t length) {
  const u8 *octet = data;
  for (seed = (seed + length) * 0x9e3779b97f4a7c15; length > 0; length--) seed = (seed ^ *octet++) * 0x100000001b3;
  return (seed ^ seed >> 29) * 0xbf58476d1ce4e5b9;
}

u32 rw_wasm_writePackets(rw_instance *instance, u32 count, u32 attributes, u32 times, u32 mtu, u32 header, u32 sequence,
                         u32 options, f64 c, u32 time_options) {
  static u8 first[RW_WAITING_OCTETS + RW_WRITER_OVERSHOOT];
  u8 *memory = instance->memory;
  u32 addresses = 0, packets[2], size = 0;
  u64 places[2];
  for (u32 row = 0; row < count; row++) {
    const u8 *message = memory + RW_WRITER_MESSAGES + RW_MESSAGE_ROW_SIZE * row;
    u32 own = get32(message + RW_MESSAGE_ROW_LENGTH) ? 0 : get32(message + RW_MESSAGE_ROW_ADDRESSES);
    if (own > addresses) addresses = own;
  }
  u32 records = RW_WORK_FOR_MESSAGE + RW_WORK_FOR_ADDRESS * addresses + RW_WORK_FOR_ATTRIBUTE * attributes;
  for (u32 simd = 0; simd < 2; simd++) {
    rw_instance *module = &modules[simd];
    module->memory = memory;
    module->size = RW_WRITER_RECORDS + records;
    memset(memory + RW_WRITER_RECORDS, simd ? 0xff : 0, records);
    packets[simd] = EITHER(writePackets)(module, count, attributes, times, mtu, header, sequence, options, c, time_options);
    CHECK(!module->trapped && packets[simd] != UINT32_MAX);
    u32 words = 4 * packets[simd];
    places[simd] = hash(hash(hash(0, memory + RW_WRITER_OFFSETS, words), memory + RW_WRITER_LENGTHS, words),
                        memory + RW_WRITER_PARTS, 4 * count);
    if (simd) break;
    if (words > 0) size = get32(memory + RW_WRITER_OFFSETS + words - 4) + get32(memory + RW_WRITER_LENGTHS + words - 4);
    CHECK(size <= sizeof first);
    memcpy(first, memory + RW_WRITER_PACKETS, size);
    memset(memory + RW_WRITER_PACKETS, 0xa5, size);
  }
  CHECK(packets[0] == packets[1] && places[0] == places[1] && memcmp(first, memory + RW_WRITER_PACKETS, size) == 0);
  return packets[0];
}

static u64 hash_address(const u8 *octets, u32 length, u32 prefix_length) { return hash(prefix_length, octets, length); }

static u64 hash_tlv(u64 seed, const rw_scan *scan, const rw_tlvs *tlvs, u32 row) {
  return hash(seed + tlvs->full_type[row], scan->bytes + tlvs->offset[row], tlvs->length[row]);
}

/* Checks one part of a message, and takes its addresses and pairs from the message's sum. */
static void check_part(const rw_scan *scan, u32 row, Meaning *meaning, u32 part) {
  static u64 hashes[RW_MAX_ROWS];
  const rw_header *header = &meaning->header;
  if (meaning->octets) {
    CHECK(part == 0 && hash(0, scan->bytes + scan->messages.offset[row], scan->messages.length[row]) == meaning->octets);
    return;
  }
  u32 length = header->address_length;
  s32 originator = scan->messages.originator_offset[row];
  CHECK(scan->messages.type[row] == header->type && scan->messages.address_length[row] == length);
  CHECK(header->originator ? originator >= 0 && !memcmp(scan->bytes + originator, header->originator, length) : originator < 0);
  CHECK(scan->messages.hop_limit[row] == header->hop_limit && scan->messages.hop_count[row] == header->hop_count);
  CHECK(scan->messages.sequence[row] == (header->sequence < 0 ? RW_NONE : (u16)(header->sequence + part)));
  u64 tlvs = 0;
  for (u32 tlv = scan->messages.tlv_start[row]; tlv < scan->messages.tlv_end[row]; tlv++) tlvs = hash_tlv(tlvs, scan, &scan->tlvs, tlv);
  CHECK(tlvs == meaning->tlvs);
  for (u32 each = scan->messages.address_start[row]; each < scan->messages.address_end[row]; each++) {
    meaning->rows -= hashes[each] = hash_address(scan->addresses.bytes[each], length, scan->addresses.prefix_length[each]);
  }
  for (u32 pair = scan->messages.attribute_start[row]; pair < scan->messages.attribute_end[row]; pair++) {
    meaning->rows -= hash_tlv(hashes[scan->attributes.owner[pair]], scan, &scan->attributes, pair);
  }
}

static void flush(void) {
  static rw_span packets[2 * MOST_CALLS];
  rw_flushed flushed;
  CHECK(rw_flush(writer, &flushed) == RW_OK && flushed.messages == messages && flushed.count <= 2 * MOST_CALLS);
  for (u32 packet = 0; packet < flushed.count; packet++) {
    CHECK(flushed.lengths[packet] <= writer->mtu);
    packets[packet] = (rw_span){flushed.bytes + flushed.offsets[packet], flushed.lengths[packet]};
  }
  const rw_scan *scan;
  u32 message = 0, part = 0;
  for (rw_feed(codec, packets, flushed.count); rw_scan_next(codec, &scan) == RW_OK;) {
    CHECK(scan->errors.count == 0);
    for (u32 row = 0; row < scan->messages.count; row++) {
      CHECK(message < messages);
      check_part(scan, row, &given[message], part);
      if (++part < flushed.parts[message]) continue;
      CHECK(given[message].rows == 0);
      message++, part = 0;
    }
  }
  CHECK(message == messages);
  messages = in_hand = 0;
}

static u8 next(void) { return at < end ? *at++ : 0; }

/* Whether a call added to the message in hand. If not, that message is gone. */
static bool is_taken(rw_status status) {
  CHECK(status != RW_ERROR_INTERNAL && status != RW_ERROR_ARGUMENT && (in_hand || status == RW_ERROR_ORDER));
  if (status != RW_OK) messages -= in_hand, in_hand = false;
  return status == RW_OK;
}

static void begin_message(u32 flags) {
  Meaning *meaning = &given[messages];
  u8 octet = next();
  *meaning = (Meaning){{octet, flags & 16 ? 1 + (octet & 15) : octet & 1 ? 16 : 4, flags & 1 ? meaning->originator : NULL,
                        flags & 2 ? octet : RW_NONE, flags & 4 ? 255 - octet : RW_NONE, flags & 8 ? 257 * octet : RW_NONE}};
  memcpy(meaning->originator, address, 16);
  in_hand = rw_write_message(writer, &meaning->header) == RW_OK;
  messages += in_hand;
}

static void add_address(s32 prefix) {
  u32 length = in_hand ? given[messages - 1].header.address_length : 4;
  if (prefix >= 0) prefix %= 8 * length + 1;
  if (!is_taken(rw_write_address(writer, address, prefix))) return;
  given[messages - 1].rows += address_hash = hash_address(address, length, prefix < 0 ? 8 * length : prefix);
}

static void note_tlv(bool of_address, u32 full_type, const u8 *octets, u32 length) {
  Meaning *meaning = &given[messages - 1];
  if (of_address) meaning->rows += hash(address_hash + full_type, octets, length);
  else meaning->tlvs = hash(meaning->tlvs + full_type, octets, length);
}

/* A value has up to 7 octets of the input. A long one goes on with zeros. */
static void add_tlv(bool of_address, u32 full_type, u32 length) {
  for (u32 index = 0; index < length && index < 7; index++) value[index] = next();
  rw_status status = (of_address ? rw_write_attribute : rw_write_tlv)(writer, full_type, value, length);
  if (is_taken(status)) note_tlv(of_address, full_type, value, length);
}

static void add_any_tlv(bool of_address, u32 length) {
  u8 type = next();
  add_tlv(of_address, (type & 63) << 8 | type >> 6, length < 24 ? length : length < 28 ? 230 + length : (length - 27) * LONG_VALUE / 4);
}

/* A time of RFC 5497 §5, or a little less, which is rounded up to the same code; or one that has no code. */
static void add_time(bool of_address, u32 operand) {
  u8 code = next();
  f64 exact = ldexp(1 + (code & 7) / 8.0, (code >> 3) - 10), times[] = {exact, 0.95 * exact, -exact, 0x1p32 * exact};
  rw_status status = (of_address ? rw_write_address_time : rw_write_message_time)(writer, operand & 1, times[operand >> 1]);
  CHECK(status != (operand >> 1 < 2 ? RW_ERROR_TIME : RW_OK));
  if (is_taken(status)) note_tlv(of_address, (operand & 1) << 8, &code, 1);
}

/* RFC 5444 appendix B, on the input's own octets with their <msg-size> mended. */
static void forward(void) {
  u8 message[4 + 255 + 20] = {next(), next(), 0, 0};
  u32 length = 4;
  for (u32 left = next(); left > 0 && at < end; left--) message[length++] = next();
  write_big_endian(message + 2, 2, length);
  rw_status status = rw_forward_bytes(writer, codec, message, length);
  in_hand = false;
  u8 *field = message + 4 + (message[1] & 0x80 ? 1 + (message[1] & 15) : 0);
  bool spent = message[1] & 0x40 && (*field++)-- <= 1;
  spent |= message[1] & 0x20 && (*field)++ >= 254;
  CHECK(status > 0 || (spent ? status == RW_DROPPED : status == RW_OK || status == RW_ERROR_MTU));
  if (status == RW_OK) given[messages++] = (Meaning){.octets = hash(0, message, length)};
}

static void run_calls(bool repeating) {
  for (const u8 *start = at; at < end && calls++ < MOST_CALLS;) {
    u32 call = *at & 7, operand = *at >> 3;
    u32 last = (in_hand ? given[messages - 1].header.address_length : 4) - 1;
    at++;
    if (call == MESSAGE) begin_message(operand);
    if (call == TLV || call == ANY_ATTRIBUTE) add_any_tlv(call != TLV, operand);
    if (call == ATTRIBUTE) add_tlv(true, (operand >> 2) << 8, operand & 3);
    if (call == ADDRESS) address[last - (operand & 15) % (last + 1)] = next(), add_address(operand & 16 ? next() : RW_NONE);
    if (call == NEXT_ADDRESS) address[last - (operand & 15) % (last + 1)] += operand & 16 ? 37 : 1, add_address(RW_NONE);
    if (call == RARE && (operand & 3) == FORWARD) forward();
    else if (call == RARE && (operand & 3) == FLUSH) flush();
    else if (call == RARE) add_time((operand & 3) == ADDRESS_TIME, operand >> 2);
    if (call != REPEAT || repeating) continue;
    /* The octets before this call are run again, so that a short input makes a long message. */
    const u8 *stop = at - 1, *whole = end;
    u32 count = next(), back = operand < stop - start ? operand : stop - start;
    const u8 *after = at;
    for (count = count < 240 ? count & 7 : 20 * (count - 239), end = stop; count > 0; count--) at = stop - back, run_calls(true);
    at = after, end = whole;
  }
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
  const rw_packet_tlv tlv = {0x0501, (const u8 *)"key", 3};
  CHECK(rw_codec_create(NULL, &codec) == RW_OK);
  for (u32 index = 0; index < SETTINGS; index++) {
    rw_writer_options options = {.mtu = MTUS[index & 7], .smallest = index & 8, .short_indexes = index & 16};
    if (index & 32) options.has_sequence = true, options.tlvs = &tlv, options.tlv_count = 1;
    options.max_addresses = options.max_attributes = MOST_CALLS;
    CHECK(rw_writer_create(&options, &writers[index]) == RW_OK);
  }
  return 0;
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t length) {
  at = data, end = data + length, calls = 0;
  writer = writers[next() % SETTINGS];
  memset(address, next(), sizeof address);
  run_calls(false);
  flush();
  return 0;
}
