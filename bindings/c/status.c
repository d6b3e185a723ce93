#include "routewire.h"

static const char *rule_of(rw_status fault) {
  switch (fault) {
#include "rules.inc"
    default: return "the code is none of routewire's";
  }
}

const char *rw_strerror(rw_status status) {
  switch (status) {
    case RW_OK: return "nothing is wrong";
    case RW_END: return "the batch has no more packets";
    case RW_DROPPED: return "the hop limit would reach 0, or the hop count 255 (RFC 5444 appendix B)";
    case RW_ERROR_ARGUMENT: return "an argument is NULL or out of range";
    case RW_ERROR_ORDER: return "the call is out of order: it needs a scan, a message, an address, or a codec with no batch";
    case RW_ERROR_ROOM: return "the caller's array is too short";
    case RW_ERROR_MTU: return "a header, or one address with its TLVs, does not fit the mtu";
    case RW_ERROR_FULL: return "no more may wait for a flush: flush and write this message again, or divide it";
    case RW_ERROR_TIME: return "the time has no time-code on this scale (RFC 5497 section 5)";
    case RW_ERROR_MEMORY: return "there is not enough memory: smaller limits need less";
    case RW_ERROR_INTERNAL: return "routewire stopped a fault of its own: destroy the codec or the writer";
    case RW_FAULT_PACKET_TOO_LONG: return "the packet is longer than the codec's max_length";
    default: return rule_of(status);
  }
}
