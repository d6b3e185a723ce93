/* Where each column of a scan and of a walk lies. On a big-endian CPU the columns are turned where they lie. */

#include "codec.h"

typedef struct {
  /* Where the struct has the column's pointer, and its table's count. */
  u16 pointer, count;
  u8 width;
  u32 address;
} Column;

#define COLUMN(table, name, address) \
  { offsetof(OF, table.name), offsetof(OF, table.count), sizeof *((OF *)0)->table.name, address }
#define TLVS(table, at)                                                                          \
  COLUMN(table, owner, at + RW_TLV_TABLE_OWNER), COLUMN(table, offset, at + RW_TLV_TABLE_OFFSET), \
      COLUMN(table, full_type, at + RW_TLV_TABLE_FULL_TYPE), COLUMN(table, length, at + RW_TLV_TABLE_LENGTH)
#define ILVS(table, at)                                                                  \
  COLUMN(table, owner, at + RW_ILV_TABLE_OWNER), COLUMN(table, id, at + RW_ILV_TABLE_ID), \
      COLUMN(table, offset, at + RW_ILV_TABLE_OFFSET), COLUMN(table, length, at + RW_ILV_TABLE_LENGTH)
#define ERRORS                                                                        \
  COLUMN(errors, packet, RW_ERRORS_PACKET), COLUMN(errors, offset, RW_ERRORS_OFFSET), \
      COLUMN(errors, start, RW_ERRORS_START), COLUMN(errors, length, RW_ERRORS_LENGTH), COLUMN(errors, code, RW_ERRORS_CODE)

#define OF rw_scan
static const Column SCAN[] = {
    COLUMN(packets, offset, RW_SCAN_PACKET_OFFSET),
    COLUMN(packets, length, RW_SCAN_PACKET_LENGTH),
    COLUMN(packets, sequence, RW_SCAN_PACKET_SEQUENCE),
    COLUMN(messages, packet, RW_SCAN_MESSAGE_PACKET),
    COLUMN(messages, offset, RW_SCAN_MESSAGE_OFFSET),
    COLUMN(messages, length, RW_SCAN_MESSAGE_LENGTH),
    COLUMN(messages, type, RW_SCAN_MESSAGE_TYPE),
    COLUMN(messages, address_length, RW_SCAN_MESSAGE_ADDRESS_LENGTH),
    COLUMN(messages, originator_offset, RW_SCAN_MESSAGE_ORIGINATOR),
    COLUMN(messages, sequence, RW_SCAN_MESSAGE_SEQUENCE),
    COLUMN(messages, hop_limit, RW_SCAN_MESSAGE_HOP_LIMIT),
    COLUMN(messages, hop_count, RW_SCAN_MESSAGE_HOP_COUNT),
    COLUMN(addresses, message, RW_SCAN_ADDRESS_MESSAGE),
    COLUMN(addresses, bytes, RW_SCAN_ADDRESS_BYTES),
    COLUMN(addresses, prefix_length, RW_SCAN_ADDRESS_PREFIX_LENGTH),
    COLUMN(attributes, owner, RW_SCAN_ATTRIBUTE_ADDRESS),
    COLUMN(attributes, offset, RW_SCAN_ATTRIBUTE_OFFSET),
    COLUMN(attributes, full_type, RW_SCAN_ATTRIBUTE_FULL_TYPE),
    COLUMN(attributes, length, RW_SCAN_ATTRIBUTE_LENGTH),
    COLUMN(messages, tlv_end, RW_SCAN_MESSAGE_TLV_END),
    COLUMN(messages, address_end, RW_SCAN_MESSAGE_ADDRESS_END),
    COLUMN(messages, attribute_end, RW_SCAN_MESSAGE_ATTRIBUTE_END),
    TLVS(packet_tlvs, RW_SCAN_PACKET_TLVS),
    TLVS(tlvs, RW_SCAN_TLVS),
    ERRORS,
    {0},
};

/* Each of these is a 0 and then its column of ends, so it is turned along with that. */
static const Column STARTS[] = {
    COLUMN(messages, tlv_start, RW_SCAN_MESSAGE_TLV_START),
    COLUMN(messages, address_start, RW_SCAN_MESSAGE_ADDRESS_START),
    COLUMN(messages, attribute_start, RW_SCAN_MESSAGE_ATTRIBUTE_START),
    {0},
};
#undef OF

#define OF rw_walk
static const Column WALK[] = {
    COLUMN(messages, packet, RW_WALK_MESSAGE_PACKET),
    COLUMN(messages, offset, RW_WALK_MESSAGE_OFFSET),
    COLUMN(messages, length, RW_WALK_MESSAGE_LENGTH),
    COLUMN(messages, source_id, RW_WALK_MESSAGE_SOURCE_ID),
    COLUMN(messages, destination_id, RW_WALK_MESSAGE_DESTINATION_ID),
    COLUMN(messages, flags, RW_WALK_MESSAGE_FLAGS),
    COLUMN(messages, correlator, RW_WALK_MESSAGE_CORRELATOR),
    COLUMN(messages, type, RW_WALK_MESSAGE_TYPE),
    COLUMN(paths, message, RW_WALK_PATH_MESSAGE),
    COLUMN(paths, class_id, RW_WALK_PATH_CLASS_ID),
    COLUMN(paths, instance_id, RW_WALK_PATH_INSTANCE_ID),
    COLUMN(paths, id_start, RW_WALK_PATH_ID_START),
    COLUMN(paths, offset, RW_WALK_PATH_OFFSET),
    COLUMN(paths, selector, RW_WALK_PATH_SELECTOR),
    COLUMN(paths, operation, RW_WALK_PATH_OPERATION),
    COLUMN(paths, data_type, RW_WALK_PATH_DATA_TYPE),
    COLUMN(paths, length, RW_WALK_PATH_LENGTH),
    COLUMN(paths, id_count, RW_WALK_PATH_ID_COUNT),
    COLUMN(ids, id, RW_WALK_IDS),
    COLUMN(selectors, parent, RW_WALK_SELECTOR_PARENT),
    COLUMN(selectors, key_id, RW_WALK_SELECTOR_KEY_ID),
    COLUMN(selectors, start, RW_WALK_SELECTOR_START),
    COLUMN(selectors, end, RW_WALK_SELECTOR_END),
    COLUMN(selectors, offset, RW_WALK_SELECTOR_OFFSET),
    COLUMN(selectors, type, RW_WALK_SELECTOR_TYPE),
    COLUMN(selectors, length, RW_WALK_SELECTOR_LENGTH),
    COLUMN(selectors, position, RW_WALK_SELECTOR_POSITION),
    COLUMN(tlvs, message, RW_WALK_TLV_MESSAGE),
    COLUMN(tlvs, class_id, RW_WALK_TLV_CLASS_ID),
    COLUMN(tlvs, instance_id, RW_WALK_TLV_INSTANCE_ID),
    COLUMN(tlvs, offset, RW_WALK_TLV_OFFSET),
    COLUMN(tlvs, type, RW_WALK_TLV_TYPE),
    COLUMN(tlvs, length, RW_WALK_TLV_LENGTH),
    COLUMN(tlvs, scope, RW_WALK_TLV_SCOPE),
    ILVS(ilvs, RW_WALK_ILVS),
    ILVS(metadata, RW_WALK_METADATA),
    ERRORS,
    {0},
};
#undef OF

static void point(const rw_codec *codec, void *tables, const Column *column) {
  for (; column->width > 0; column++) {
    const u8 *at = place(codec, column->address);
    memcpy((u8 *)tables + column->pointer, &at, sizeof at);
  }
}

static void turn_columns(const rw_codec *codec, const void *tables, const Column *column) {
  for (; RW_BIG_ENDIAN && column->width > 0; column++) {
    u32 count;
    memcpy(&count, (const u8 *)tables + column->count, sizeof count);
    turn(place(codec, column->address), count, column->width);
  }
}

void rw_point_columns(rw_codec *codec) {
  codec->scan.bytes = codec->walk.bytes = place(codec, 0);
  point(codec, &codec->scan, SCAN);
  point(codec, &codec->scan, STARTS);
  point(codec, &codec->walk, WALK);
}

void rw_turn_scan(rw_codec *codec) { turn_columns(codec, &codec->scan, SCAN); }

void rw_take_scan(rw_codec *codec, u32 packets) {
  rw_scan *scan = &codec->scan;
  scan->first = codec->next;
  scan->packets.count = packets;
  scan->packet_tlvs.count = word_at(codec, RW_CONTROL_PACKET_TLVS);
  scan->messages.count = word_at(codec, RW_CONTROL_MESSAGES);
  scan->tlvs.count = word_at(codec, RW_CONTROL_TLVS);
  scan->addresses.count = word_at(codec, RW_CONTROL_ADDRESSES);
  scan->attributes.count = word_at(codec, RW_CONTROL_ATTRIBUTES);
  scan->errors.count = word_at(codec, RW_CONTROL_ERRORS);
  rw_turn_scan(codec);
}

void rw_take_walk(rw_codec *codec, u32 messages) {
  rw_walk *walk = &codec->walk;
  walk->first = codec->next;
  walk->taken = messages;
  walk->messages.count = word_at(codec, RW_CONTROL_MESSAGES);
  walk->paths.count = word_at(codec, RW_CONTROL_PATHS);
  walk->ids.count = word_at(codec, RW_CONTROL_IDS);
  walk->selectors.count = word_at(codec, RW_CONTROL_SELECTORS);
  walk->tlvs.count = word_at(codec, RW_CONTROL_TLVS);
  walk->ilvs.count = word_at(codec, RW_CONTROL_ILVS);
  walk->metadata.count = word_at(codec, RW_CONTROL_METADATA);
  walk->errors.count = word_at(codec, RW_CONTROL_ERRORS);
  turn_columns(codec, walk, WALK);
}
