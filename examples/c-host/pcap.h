/* Finds the RFC 5444 packets in a classic pcap of Ethernet frames. A router has a socket in its place. */

#ifndef PCAP_H
#define PCAP_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  const uint8_t *file;
  uint32_t size, at;
  bool big_endian;
  /* Frames that were cut short, or IP fragments, which this reader does not join. */
  uint32_t skipped;
} Pcap;

/* False if the file is of another kind. */
bool pcap_open(Pcap *pcap, const uint8_t *file, uint32_t size);

/* Where in the file the next packet lies. False at the end. */
bool pcap_next(Pcap *pcap, uint32_t *offset, uint32_t *length);

#endif
