#include "pcap.h"

enum { FILE_HEADER = 24, RECORD_HEADER = 16, ETHERNET_HEADER = 14, IPV4_HEADER = 20, IPV6_HEADER = 40, UDP_HEADER = 8 };
enum { LINK_ETHERNET = 1, ETHER_IPV4 = 0x0800, ETHER_IPV6 = 0x86dd, IPV4_FRAGMENT_BITS = 0x3fff };
/* RFC 5498 gives MANET protocols IP protocol 138 and UDP port 269. */
enum { IP_UDP = 17, IP_FRAGMENT = 44, IP_MANET = 138, PORT_MANET = 269 };

typedef enum { FOUND, OTHER, SKIPPED } Outcome;

static uint32_t be16(const uint8_t *at) { return (uint32_t)at[0] << 8 | at[1]; }

static uint32_t word(const Pcap *pcap, uint32_t at) {
  uint32_t value = be16(pcap->file + at) << 16 | be16(pcap->file + at + 2);
  return pcap->big_endian ? value : __builtin_bswap32(value);
}

bool pcap_open(Pcap *pcap, const uint8_t *file, uint32_t size) {
  if (size < FILE_HEADER) return false;
  *pcap = (Pcap){.file = file, .size = size, .at = FILE_HEADER, .big_endian = file[0] == 0xa1};
  uint32_t magic = word(pcap, 0);
  return (magic == 0xa1b2c3d4 || magic == 0xa1b23c4d) && word(pcap, 20) == LINK_ETHERNET;
}

/* Narrows a frame, from `*start` to `*end` of the file, to its RFC 5444 packet. */
static Outcome unwrap(const uint8_t *file, uint32_t *start, uint32_t *end) {
  if (*end - *start < ETHERNET_HEADER) return SKIPPED;
  uint32_t ether_type = be16(file + *start + 12), at = *start + ETHERNET_HEADER;
  if (ether_type != ETHER_IPV4 && ether_type != ETHER_IPV6) return OTHER;

  const uint8_t *ip = file + at;
  bool v4 = ether_type == ETHER_IPV4;
  if (*end - at < (v4 ? IPV4_HEADER : IPV6_HEADER)) return SKIPPED;
  uint32_t header = v4 ? 4u * (ip[0] & 15) : IPV6_HEADER;
  uint32_t total = v4 ? be16(ip + 2) : IPV6_HEADER + be16(ip + 4);
  uint32_t protocol = v4 ? ip[9] : ip[6];
  if (protocol != IP_UDP && protocol != IP_MANET && protocol != IP_FRAGMENT) return OTHER;
  if (protocol == IP_FRAGMENT || (v4 && be16(ip + 6) & IPV4_FRAGMENT_BITS)) return SKIPPED;
  if (header < IPV4_HEADER || header > total || total > *end - at) return SKIPPED;
  *start = at + header;
  *end = at + total;
  if (protocol == IP_MANET) return FOUND;

  const uint8_t *udp = file + *start;
  if (*end - *start < UDP_HEADER) return SKIPPED;
  if (be16(udp) != PORT_MANET && be16(udp + 2) != PORT_MANET) return OTHER;
  if (be16(udp + 4) < UDP_HEADER || be16(udp + 4) > *end - *start) return SKIPPED;
  *end = *start + be16(udp + 4);
  *start += UDP_HEADER;
  return FOUND;
}

bool pcap_next(Pcap *pcap, uint32_t *offset, uint32_t *length) {
  while (pcap->at < pcap->size) {
    uint32_t start = pcap->at + RECORD_HEADER;
    if (start > pcap->size || word(pcap, pcap->at + 8) > pcap->size - start) {
      pcap->at = pcap->size;
      pcap->skipped++;
      break;
    }
    uint32_t end = pcap->at = start + word(pcap, pcap->at + 8);
    Outcome outcome = unwrap(pcap->file, &start, &end);
    if (outcome == SKIPPED) pcap->skipped++;
    if (outcome != FOUND) continue;
    *offset = start;
    *length = end - start;
    return true;
  }
  return false;
}
