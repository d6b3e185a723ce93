/* The times and the values of the scan in hand, and arrays of times (RFC 5497). */

#include "codec.h"

/* The times in one trip through linear memory. So few stay in the first-level cache. */
enum { TIMES = 2048 };

/* Whether a function may read the scan, and fill a caller's array for one of its tables. */
static rw_status check_scan(const rw_codec *codec, u32 count, const void *array, size_t room) {
  if (codec->state != SCANNING) return RW_ERROR_ORDER;
  return room < count ? RW_ERROR_ROOM : count > 0 && !array ? RW_ERROR_ARGUMENT : RW_OK;
}

static rw_status scan_times(rw_codec *codec, bool of_addresses, int type, const rw_scale *given, double *seconds,
                            size_t room) {
  Scale scale;
  if (!codec || !is_time_type(type) || !read_scale(given, &scale)) return RW_ERROR_ARGUMENT;
  u32 count = of_addresses ? codec->scan.addresses.count : codec->scan.messages.count;
  rw_status status = check_scan(codec, count, seconds, room);
  if (status != RW_OK) return status;
  rw_turn_scan(codec);
  (of_addresses ? RW_WASM(addressTimes) : RW_WASM(messageTimes))(&codec->instance, (u32)type, scale.c, scale.options);
  rw_turn_scan(codec);
  copy_numbers(seconds, place(codec, RW_SCAN_SECONDS), count, sizeof *seconds);
  return unless_trapped(codec, RW_OK);
}

rw_status rw_message_times(rw_codec *codec, int type, const rw_scale *scale, double *seconds, size_t room) {
  return scan_times(codec, false, type, scale, seconds, room);
}

rw_status rw_address_times(rw_codec *codec, int type, const rw_scale *scale, double *seconds, size_t room) {
  return scan_times(codec, true, type, scale, seconds, room);
}

rw_status rw_check_times(rw_codec *codec, const rw_time_errors **errors) {
  if (!codec || !errors) return RW_ERROR_ARGUMENT;
  *errors = NULL;
  if (codec->state != SCANNING) return RW_ERROR_ORDER;
  rw_turn_scan(codec);
  RW_WASM(checkTimes)(&codec->instance);
  rw_turn_scan(codec);
  if (codec->instance.trapped) return RW_ERROR_INTERNAL;
  u32 count = word_at(codec, RW_CONTROL_TIME_ERRORS);
  void *message = place(codec, RW_SCAN_TIME_ERROR_MESSAGE), *offset = place(codec, RW_SCAN_TIME_ERROR_OFFSET);
  turn(message, count, 4);
  turn(offset, count, 4);
  codec->time_errors = (rw_time_errors){count, message, offset, place(codec, RW_SCAN_TIME_ERROR_CODE)};
  *errors = &codec->time_errors;
  return RW_OK;
}

rw_status rw_address_values(rw_codec *codec, uint16_t full_type, int length, uint32_t mask, int32_t *values, size_t room) {
  if (!codec || length < 1 || length > 3 || mask >> 8 * length) return RW_ERROR_ARGUMENT;
  u32 count = codec->scan.addresses.count;
  rw_status status = check_scan(codec, count, values, room);
  if (status != RW_OK) return status;
  rw_turn_scan(codec);
  RW_WASM(addressValues)(&codec->instance, full_type, (u32)length, mask);
  rw_turn_scan(codec);
  copy_numbers(values, place(codec, RW_SCAN_VALUES), count, sizeof *values);
  return unless_trapped(codec, RW_OK);
}

static u32 piece_of(size_t left) { return left < TIMES ? (u32)left : TIMES; }

rw_status rw_encode_times(rw_codec *codec, const double *seconds, size_t count, const rw_scale *given, uint8_t *codes,
                          size_t *where) {
  Scale scale;
  if (!codec || (count > 0 && (!seconds || !codes)) || !read_scale(given, &scale)) return RW_ERROR_ARGUMENT;
  for (size_t first = 0; first < count; first += TIMES) {
    u32 piece = piece_of(count - first);
    copy_numbers(place(codec, codec->input), seconds + first, piece, sizeof *seconds);
    u32 refused = RW_WASM(encodeTimes)(&codec->instance, codec->input, codec->output, piece, scale.c, scale.options);
    if (refused < piece) return unless_trapped(codec, fault_at(RW_ERROR_TIME, first + refused, where));
    memcpy(codes + first, place(codec, codec->output), piece);
  }
  return unless_trapped(codec, RW_OK);
}

rw_status rw_decode_times(rw_codec *codec, const uint8_t *codes, size_t count, const rw_scale *given, double *seconds) {
  Scale scale;
  if (!codec || (count > 0 && (!seconds || !codes)) || !read_scale(given, &scale)) return RW_ERROR_ARGUMENT;
  for (size_t first = 0; first < count; first += TIMES) {
    u32 piece = piece_of(count - first);
    memcpy(place(codec, codec->input), codes + first, piece);
    RW_WASM(decodeTimes)(&codec->instance, codec->input, codec->output, piece, scale.c, scale.options);
    copy_numbers(seconds + first, place(codec, codec->output), piece, sizeof *seconds);
  }
  return unless_trapped(codec, RW_OK);
}

rw_status rw_unpack_times(rw_codec *codec, const uint8_t *value, size_t length, size_t count, uint8_t hop_count,
                          uint8_t *codes, size_t *where) {
  if (!codec || (length > 0 && !value) || length > PIECE || count == 0 || !codes) return RW_ERROR_ARGUMENT;
  if (count > length) return fault_at(RW_FAULT_TIME_LENGTH, 0, where);
  memcpy(place(codec, codec->input), value, length);
  if (RW_WASM(unpackTimes)(&codec->instance, codec->input, (u32)length, (u32)count, hop_count, codec->output) != 0) {
    u32 offset = word_at(codec, RW_CONTROL_FAULT_ADDRESS) - codec->input;
    return fault_at((rw_status)word_at(codec, RW_CONTROL_FAULT_CODE), offset, where);
  }
  memcpy(codes, place(codec, codec->output), count);
  return unless_trapped(codec, RW_OK);
}
