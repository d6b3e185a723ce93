/* Reads every row of a scan. The totals are those that `npm run threads` prints. */

#ifndef TOTALS_H
#define TOTALS_H

#include "routewire.h"

typedef struct {
  uint64_t packets, messages, message_tlvs, addresses, attributes, errors, checksum;
} Totals;

static uint64_t sum_tlvs(const uint8_t *bytes, const rw_tlvs *tlvs) {
  uint64_t sum = 0;
  for (uint32_t row = 0; row < tlvs->count; row++) {
    uint32_t full_type = tlvs->full_type[row], length = tlvs->length[row];
    sum += (full_type >> 8) + (full_type & 0xff) + length + (length > 0 ? bytes[tlvs->offset[row]] : 0);
  }
  return sum;
}

static void add_scan(Totals *totals, const rw_scan *scan) {
  uint64_t sum = sum_tlvs(scan->bytes, &scan->tlvs) + sum_tlvs(scan->bytes, &scan->attributes);
  for (uint32_t row = 0; row < scan->messages.count; row++) sum += scan->messages.type[row];
  for (uint32_t row = 0; row < scan->addresses.count; row++) {
    uint32_t length = scan->messages.address_length[scan->addresses.message[row]];
    sum += scan->addresses.bytes[row][length - 1] + scan->addresses.prefix_length[row];
  }
  totals->checksum += sum;
  totals->packets += scan->packets.count;
  totals->messages += scan->messages.count;
  totals->message_tlvs += scan->tlvs.count;
  totals->addresses += scan->addresses.count;
  totals->attributes += scan->attributes.count;
  totals->errors += scan->errors.count;
}

#endif
