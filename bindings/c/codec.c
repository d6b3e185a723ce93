/* Makes a codec, and takes a batch through it. Packets are copied into linear memory about a chunk at a time, so that
   a batch of any size fits and the copy is still in cache when the module reads it. */

#include "codec.h"

_Static_assert(RW_WALK_IDS + 4 * RW_ROOM_IDS == RW_WALK_END, "the IDs of a walk must be its last column");
_Static_assert(RW_ROOM_OF4 - RW_ROOM_SLACK <= RW_MAX_ROWS && RW_ROOM_ADDRESSES - RW_ROOM_SLACK <= RW_MAX_ROWS,
               "RW_MAX_ROWS must cover the messages and the addresses of a scan");

/* The `size` of a copied batch, whose offsets are our own and need no check. */
enum { ANY_SIZE = 0x7fffffff };

/* Sets aside `size` octets from `*end` on, with the margin before them that the module's wide loads need. */
static u32 reserve(u32 *end, u32 size) {
  u32 start = (*end + RW_MEMORY_MARGIN + 63) & -64u;
  *end = start + size;
  return start;
}

rw_status rw_codec_create(const rw_codec_options *options, rw_codec **created) {
  if (!created) return RW_ERROR_ARGUMENT;
  *created = NULL;
  u32 max_length = options && options->max_length ? options->max_length : RW_LIMIT_PACKET_LENGTH;
  if (max_length > RW_LIMIT_PACKET_LENGTH) return RW_ERROR_ARGUMENT;
  rw_codec *codec = calloc(1, sizeof *codec);
  if (!codec) return RW_ERROR_MEMORY;

  /* The column of IDs has room for a whole path in every 8 octets of a message, so shorter messages leave its end free. */
  u32 end = RW_WALK_END - 4 * RW_LIMIT_PATH_IDS * ((RW_LIMIT_PACKET_LENGTH - max_length) / 8);
  if (end < RW_SCAN_END) end = RW_SCAN_END;
  codec->max_length = max_length;
  codec->offsets = reserve(&end, 4 * RW_CHUNK_PACKETS);
  codec->lengths = reserve(&end, 4 * RW_CHUNK_PACKETS);
  codec->packets = reserve(&end, RW_CHUNK_OCTETS + max_length + RW_MEMORY_MARGIN);
  codec->input = reserve(&end, PIECE);
  codec->output = reserve(&end, PIECE);
  codec->spare = reserve(&end, 2 * PIECE);
  if (!start_instance(&codec->instance, reserve(&end, 0), RW_READER_REACH)) {
    free(codec);
    return RW_ERROR_MEMORY;
  }
  rw_point_columns(codec);
  *created = codec;
  return RW_OK;
}

void rw_codec_destroy(rw_codec *codec) {
  if (codec) free(codec->instance.memory);
  free(codec);
}

rw_status rw_feed(rw_codec *codec, const rw_span *batch, size_t count) {
  if (!codec) return RW_ERROR_ARGUMENT;
  codec->batch = batch;
  codec->count = batch ? count : 0;
  codec->next = codec->ready = 0;
  codec->state = codec->count > 0 ? FED : IDLE;
  return codec->count == count ? RW_OK : RW_ERROR_ARGUMENT;
}

/* Copies packets from `next` on. It stops before one whose octets are NULL. */
static void copy_packets(rw_codec *codec) {
  const rw_span *packet = codec->batch + codec->next;
  size_t left = codec->count - codec->next;
  u8 *offsets = place(codec, codec->offsets), *lengths = place(codec, codec->lengths);
  u8 *packets = place(codec, codec->packets);
  u32 most = left < RW_CHUNK_PACKETS ? (u32)left : RW_CHUNK_PACKETS, max_length = codec->max_length, row = 0;
  for (u32 used = 0; row < most && used < RW_CHUNK_OCTETS; row++, packet++) {
    size_t length = packet->length, copied = length;
    if (UNLIKELY(!packet->bytes && length > 0)) break;
    if (UNLIKELY(length > max_length)) {
      /* Past its own limit, the module looks at no more than a header. */
      if (copied > RW_MEMORY_MARGIN) copied = RW_MEMORY_MARGIN;
      length = RW_LIMIT_PACKET_LENGTH + 1;
    }
    copy_numbers(packets + used, packet->bytes, copied, 1);
    put32(offsets + 4 * row, used);
    put32(lengths + 4 * row, (u32)length);
    used += (u32)copied;
  }
  codec->ready = row;
  codec->slot = 0;
}

/* Gives each packet that was too long its true length, and this codec's limit, in place of what the module was told. */
static void mend_errors(rw_codec *codec, bool scanning) {
  for (u32 row = 0, count = word_at(codec, RW_CONTROL_ERRORS); row < count; row++) {
    u32 packet = word_at(codec, RW_ERRORS_PACKET + 4 * row);
    u64 length = codec->batch[codec->next + packet].length;
    if (length <= codec->max_length) continue;
    if (length > UINT32_MAX) length = UINT32_MAX;
    put32(place(codec, RW_ERRORS_LENGTH + 4 * row), (u32)length);
    if (scanning) put32(place(codec, RW_SCAN_PACKET_LENGTH + 4 * packet), (u32)length);
    /* No ForCES message is longer than the module's own limit, so the module's verdict on such a one stands. */
    if (!scanning && length > RW_LIMIT_PACKET_LENGTH) continue;
    put8(place(codec, RW_ERRORS_CODE + row), RW_FAULT_PACKET_TOO_LONG);
    put32(place(codec, RW_ERRORS_OFFSET + 4 * row), codec->max_length);
  }
}

static rw_status next_chunk(rw_codec *codec, bool scanning) {
  codec->state = IDLE;
  codec->scan.messages.count = 0;
  if (codec->next == codec->count) return RW_END;
  if (codec->ready == 0) copy_packets(codec);
  if (codec->ready == 0) return RW_ERROR_ARGUMENT;
  u32 offsets = codec->offsets + 4 * codec->slot, lengths = codec->lengths + 4 * codec->slot;
  u32 taken = (scanning ? RW_WASM(scanPackets) : RW_WASM(walkPaths))(&codec->instance, codec->packets, ANY_SIZE, offsets,
                                                                     lengths, codec->ready);
  if (codec->instance.trapped) return RW_ERROR_INTERNAL;
  mend_errors(codec, scanning);
  (scanning ? rw_take_scan : rw_take_walk)(codec, taken);
  codec->next += taken;
  codec->slot += taken;
  codec->ready -= taken;
  codec->state = scanning ? SCANNING : WALKING;
  return RW_OK;
}

rw_status rw_scan_next(rw_codec *codec, const rw_scan **scan) {
  if (!codec || !scan) return RW_ERROR_ARGUMENT;
  rw_status status = next_chunk(codec, true);
  *scan = status == RW_OK ? &codec->scan : NULL;
  return status;
}

rw_status rw_walk_next(rw_codec *codec, const rw_walk **walk) {
  if (!codec || !walk) return RW_ERROR_ARGUMENT;
  rw_status status = next_chunk(codec, false);
  *walk = status == RW_OK ? &codec->walk : NULL;
  return status;
}
