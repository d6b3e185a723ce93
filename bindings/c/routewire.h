/* routewire for C: RFC 5444 packets, RFC 5497 times, and ForCES messages and tables (RFC 5810). See docs/reference/c.md.

   Numbers are in the CPU's own byte order. Only the two functions that create allocate, and there is no global state.
   A codec or a writer serves one thread at a time. */

#ifndef ROUTEWIRE_H
#define ROUTEWIRE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* RW_OK, one of the negative codes below, or an RW_FAULT_ code, which names the rule that some octets break. */
typedef int rw_status;

enum {
  RW_OK = 0,
  RW_END = -1,            /* the batch has no more packets */
  RW_DROPPED = -2,        /* the message has come too far to be forwarded */
  RW_ERROR_ARGUMENT = -3, /* an argument is NULL or out of range */
  RW_ERROR_ORDER = -4,    /* the call needs an earlier one */
  RW_ERROR_ROOM = -5,     /* the caller's array is too short */
  RW_ERROR_MTU = -6,      /* a header, or one address with its TLVs, fits no packet */
  RW_ERROR_FULL = -7,     /* flush, and then write the message again */
  RW_ERROR_TIME = -8,     /* a time has no time-code */
  RW_ERROR_MEMORY = -9,   /* calloc failed */
  RW_ERROR_INTERNAL = -10 /* a fault of routewire's own was stopped: destroy the codec or the writer */
};

/* A sentence for any status or fault code. */
const char *rw_strerror(rw_status status);

/* A field that is not on the wire. */
#define RW_NONE (-1)

typedef struct {
  const uint8_t *bytes;
  size_t length;
} rw_span;

/* ---- Reading ---- */

typedef struct rw_codec rw_codec;

typedef struct {
  /* A longer packet or ForCES message is discarded with RW_FAULT_PACKET_TOO_LONG. 0 means the most, 262,144. */
  uint32_t max_length;
} rw_codec_options;

/* `options` may be NULL. */
rw_status rw_codec_create(const rw_codec_options *options, rw_codec **codec);
void rw_codec_destroy(rw_codec *codec);

/* Each table has `count` rows, in wire order. An offset points into `bytes` of the scan or the walk, but those of the
   two tables of errors count from the packet's start. */

/* What was discarded: `length` octets from `start`, for a fault at `offset`. */
typedef struct { uint32_t count; const uint32_t *packet, *offset, *start, *length; const uint8_t *code; } rw_errors;
/* `owner` is a row of `packets`, `messages` or `addresses`. `full_type` is 256 * type + type extension. */
typedef struct { uint32_t count; const uint32_t *owner, *offset; const uint16_t *full_type, *length; } rw_tlvs;
/* `owner` is a row of `paths` or `tlvs`. */
typedef struct { uint32_t count; const uint32_t *owner, *id, *offset; const uint16_t *length; } rw_ilvs;

typedef struct {
  const uint8_t *bytes;
  size_t first; /* the index in the batch of the chunk's first packet */
  struct { uint32_t count; const uint32_t *offset, *length; const int32_t *sequence; } packets;
  struct {
    uint32_t count;
    const uint32_t *packet, *offset;
    const uint16_t *length;
    const uint8_t *type, *address_length;
    const int32_t *originator_offset, *sequence; /* these four may be RW_NONE */
    const int16_t *hop_limit, *hop_count;
    const uint32_t *tlv_start, *tlv_end, *address_start, *address_end, *attribute_start, *attribute_end;
  } messages;
  struct { uint32_t count; const uint32_t *message; const uint8_t (*bytes)[16], *prefix_length; } addresses;
  rw_tlvs packet_tlvs, tlvs, attributes; /* an attribute is what one TLV says of one address */
  rw_errors errors;
} rw_scan;

typedef struct {
  const uint8_t *bytes;
  size_t first;
  uint32_t taken; /* the chunk's messages, discarded or not */
  struct {
    uint32_t count;
    const uint32_t *packet, *offset, *length, *source_id, *destination_id, *flags;
    const uint64_t *correlator;
    const uint8_t *type;
  } messages;
  struct {
    uint32_t count;
    const uint32_t *message, *class_id, *instance_id, *id_start, *offset;
    const int32_t *selector;
    const uint16_t *operation, *data_type, *length;
    const uint8_t *id_count;
  } paths;
  struct { uint32_t count; const uint32_t *id; } ids;
  struct {
    uint32_t count;
    const int32_t *parent;
    const uint32_t *key_id, *start, *end, *offset;
    const uint16_t *type, *length;
    const uint8_t *position;
  } selectors;
  struct {
    uint32_t count;
    const uint32_t *message, *class_id, *instance_id, *offset;
    const uint16_t *type, *length;
    const uint8_t *scope;
  } tlvs;
  rw_ilvs ilvs, metadata;
  rw_errors errors;
} rw_walk;

/* Begins a batch of RFC 5444 packets or of ForCES messages, and gives up any earlier one. The spans and their octets
   must stay until RW_END. */
rw_status rw_feed(rw_codec *codec, const rw_span *batch, size_t count);
/* Reads the next chunk of the batch, or returns RW_END. The columns hold until the next of these three calls. */
rw_status rw_scan_next(rw_codec *codec, const rw_scan **scan);
rw_status rw_walk_next(rw_codec *codec, const rw_walk **walk);

/* ---- Times ---- */

enum { RW_INTERVAL_TIME = 0, RW_VALIDITY_TIME = 1 };

/* RFC 5497 section 5. NULL, or all zeros, is the scale of NHDP and OLSRv2. */
typedef struct {
  double c;      /* the value of code 0 in seconds, from 1e-300 to 1e298; 0 means 1/1024 */
  bool zero;     /* code 0 is 0 s */
  bool infinite; /* code 255 is infinity */
  bool clamp;    /* a time off the scale gets the nearest code */
} rw_scale;

typedef struct { uint32_t count; const uint32_t *message, *offset; const uint8_t *code; } rw_time_errors;

/* A scan never has more messages, nor more addresses, than this. */
#define RW_MAX_ROWS 69632

/* These four read the scan in hand. `room` is the number of elements in the caller's array. A row with no time gets NaN. */
rw_status rw_message_times(rw_codec *codec, int type, const rw_scale *scale, double *seconds, size_t room);
rw_status rw_address_times(rw_codec *codec, int type, const rw_scale *scale, double *seconds, size_t room);
/* The Time TLVs that break RFC 5497. */
rw_status rw_check_times(rw_codec *codec, const rw_time_errors **errors);
/* Each address's least value of one type, read as `length` octets (1 to 3), or RW_NONE. Unless `mask` is 0, a value
   that has none of its bits is passed over. */
rw_status rw_address_values(rw_codec *codec, uint16_t full_type, int length, uint32_t mask, int32_t *values, size_t room);

/* `where` may be NULL. It gets the index of a time that has no code, or the offset of a fault. */
rw_status rw_encode_times(rw_codec *codec, const double *seconds, size_t count, const rw_scale *scale, uint8_t *codes,
                          size_t *where);
rw_status rw_decode_times(rw_codec *codec, const uint8_t *codes, size_t count, const rw_scale *scale, double *seconds);
/* One code for each of the `count` addresses of a multi-value Time TLV. `hop_count` is the message's plus one, or 255. */
rw_status rw_unpack_times(rw_codec *codec, const uint8_t *value, size_t length, size_t count, uint8_t hop_count,
                          uint8_t *codes, size_t *where);

/* ---- ForCES tables ---- */

typedef enum { RW_BYTES, RW_UNSIGNED, RW_SIGNED, RW_FLOAT } rw_kind;
/* Set `i` for a field that is RW_SIGNED, `u` for RW_UNSIGNED and `f` for RW_FLOAT. */
typedef union { int64_t i; uint64_t u; double f; } rw_number;
typedef struct { rw_number min, max; } rw_range;

typedef struct {
  rw_kind kind;
  uint32_t offset, size;  /* in octets; the row's 32-bit index is at offset 0 */
  const rw_range *ranges; /* the allowed values, ascending and apart; with none, any is allowed */
  size_t range_count;
} rw_field;

/* A fixed-size array within a row: `length` elements of `step` octets, each of which begins with its index. */
typedef struct { uint32_t offset, length, step; } rw_inner_array;

typedef struct {
  uint32_t row_size;
  uint32_t max_rows;      /* 0 means no limit */
  bool fixed;             /* it always has rows 0 to max_rows - 1 */
  const rw_field *fields; /* in wire order, without the index */
  size_t field_count;
  const rw_inner_array *arrays; /* each before those within it */
  size_t array_count;
} rw_layout;

typedef struct {
  size_t count, room;   /* rows: those that it has, and those that its arrays can hold */
  uint32_t *indices;
  void *const *columns; /* for each field, an array of its own type */
} rw_table;

/* The value of a FULLDATA to columns, and back. Each sets `where`, unless it is NULL, to the offset of a fault.
   Packing writes count * row_size octets. */
rw_status rw_unpack_table(rw_codec *codec, const rw_layout *layout, const uint8_t *bytes, size_t length, rw_table *table,
                          size_t *where);
rw_status rw_pack_table(rw_codec *codec, const rw_layout *layout, const rw_table *table, uint8_t *bytes, size_t room,
                        size_t *where);

/* ---- Writing ---- */

typedef struct rw_writer rw_writer;

typedef struct { uint16_t full_type; const uint8_t *value; size_t length; } rw_packet_tlv;

/* A field that is 0 gets its default. */
typedef struct {
  uint32_t mtu;      /* the most octets in a packet; 1,232 by default */
  bool has_sequence; /* packets are numbered, from `sequence` on */
  uint16_t sequence;
  const rw_packet_tlv *tlvs; /* for every packet */
  size_t tlv_count;
  bool smallest;      /* search for longer, and write a few octets less */
  bool short_indexes; /* as olsrd2 does, against RFC 5444 section 5.4.1: see docs/reference/manet.md */
  rw_scale scale;
  /* The most that may wait for one flush. The defaults, which are also the most, are 65,536 messages, 262,144 Message
     TLVs, 65,536 addresses, 262,144 attributes and 8 MiB. Smaller limits take less memory. */
  uint32_t max_messages, max_tlvs, max_addresses, max_attributes, max_octets;
} rw_writer_options;

typedef struct {
  uint8_t type, address_length;
  const uint8_t *originator;              /* or NULL */
  int32_t hop_limit, hop_count, sequence; /* each may be RW_NONE */
} rw_header;

typedef struct {
  const uint8_t *bytes;
  uint32_t count; /* packets */
  const uint32_t *offsets, *lengths;
  uint32_t messages; /* those that waited */
  const uint32_t *parts; /* how many messages each became, and so how many sequence numbers it used */
} rw_flushed;

rw_status rw_writer_create(const rw_writer_options *options, rw_writer **writer);
void rw_writer_destroy(rw_writer *writer);

/* These copy what they are given. A call that fails takes back the message in hand, and keeps the earlier ones. */
rw_status rw_write_message(rw_writer *writer, const rw_header *header);
rw_status rw_write_tlv(rw_writer *writer, uint16_t full_type, const uint8_t *value, size_t length);
rw_status rw_write_message_time(rw_writer *writer, int type, double seconds);
/* `prefix_length` is in bits, or RW_NONE for the whole address. The two calls after this add to the latest address. */
rw_status rw_write_address(rw_writer *writer, const uint8_t *address, int prefix_length);
rw_status rw_write_attribute(rw_writer *writer, uint16_t full_type, const uint8_t *value, size_t length);
rw_status rw_write_address_time(rw_writer *writer, int type, double seconds);

/* Adds a row of scan->messages, with its hop limit one less and its hop count one more, or returns RW_DROPPED. */
rw_status rw_forward(rw_writer *writer, const rw_scan *scan, uint32_t row);
/* The same for a message that was kept for later. The codec checks it, and must have no batch in hand. */
rw_status rw_forward_bytes(rw_writer *writer, rw_codec *codec, const uint8_t *message, size_t length);

/* Encodes the waiting messages, and fills packets with them in order. The packets hold until the next flush. */
rw_status rw_flush(rw_writer *writer, rw_flushed *flushed);

/* ---- Fault codes: the numbers of ErrorCode in JavaScript, which never change. docs/reference/errors.md explains each. ---- */

#define RW_FAULT_PACKET_TOO_LONG 1
#define RW_FAULT_PACKET_HEADER_TRUNCATED 2
#define RW_FAULT_PACKET_VERSION 3
#define RW_FAULT_MESSAGE_HEADER_TRUNCATED 4
#define RW_FAULT_MESSAGE_SIZE 5
#define RW_FAULT_MESSAGE_HEADER_OVERRUN 6
#define RW_FAULT_TLV_BLOCK_OVERRUN 7
#define RW_FAULT_TLV_OVERRUN 8
#define RW_FAULT_TLV_INDEX_FLAGS 9
#define RW_FAULT_TLV_LENGTH_FLAGS 10
#define RW_FAULT_TLV_INDEX_NOT_ALLOWED 11
#define RW_FAULT_TLV_MULTIVALUE_NOT_ALLOWED 12
#define RW_FAULT_TLV_INDEX_ORDER 13
#define RW_FAULT_TLV_INDEX_RANGE 14
#define RW_FAULT_TLV_MULTIVALUE_LENGTH 15
#define RW_FAULT_ADDRESS_BLOCK_OVERRUN 16
#define RW_FAULT_ADDRESS_COUNT_ZERO 17
#define RW_FAULT_ADDRESS_TAIL_FLAGS 18
#define RW_FAULT_ADDRESS_PREFIX_FLAGS 19
#define RW_FAULT_ADDRESS_HEAD_TAIL 20
#define RW_FAULT_ADDRESS_PREFIX_LENGTH 21
#define RW_FAULT_TOO_MANY_ADDRESSES 22
#define RW_FAULT_TOO_MANY_ATTRIBUTES 23
#define RW_FAULT_TIME_LENGTH 32
#define RW_FAULT_TIME_HOP_ORDER 33
#define RW_FAULT_TIME_HOP_LIMIT 34
#define RW_FAULT_TIME_REPEATED 35
#define RW_FAULT_FORCES_HEADER_TRUNCATED 64
#define RW_FAULT_FORCES_VERSION 65
#define RW_FAULT_FORCES_LENGTH 66
#define RW_FAULT_FORCES_TLV_OVERRUN 67
#define RW_FAULT_FORCES_TLV_TOO_SHORT 68
#define RW_FAULT_FORCES_TLV_MISPLACED 69
#define RW_FAULT_FORCES_FIXED_LENGTH 70
#define RW_FAULT_FORCES_OPERATION_RESERVED 71
#define RW_FAULT_FORCES_OPERATION_EMPTY 72
#define RW_FAULT_FORCES_COMMIT_BODY 73
#define RW_FAULT_FORCES_ID_COUNT 74
#define RW_FAULT_FORCES_SELECTOR_MISPLACED 75
#define RW_FAULT_FORCES_KEY_INFO 76
#define RW_FAULT_FORCES_RESULT_BODY 77
#define RW_FAULT_FORCES_ILV_LENGTH 78
#define RW_FAULT_FORCES_PATH_TOO_DEEP 79
#define RW_FAULT_FORCES_PATH_TOO_LONG 80
#define RW_FAULT_TABLE_LENGTH 96
#define RW_FAULT_TABLE_TOO_LONG 97
#define RW_FAULT_TABLE_INDEX_REPEATED 98
#define RW_FAULT_TABLE_INDEX_RANGE 99
#define RW_FAULT_TABLE_VALUE_RANGE 100

#ifdef __cplusplus
}
#endif

#endif
