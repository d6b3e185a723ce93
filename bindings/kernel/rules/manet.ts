import { Fault } from "../../../assembly/shared/faults.js";
import { Limit } from "../../../assembly/shared/layout.js";
import { DecodeError } from "../../common/decode-error.js";

function rules(): Partial<Record<Fault, string>> {
  return {
    [Fault.PacketTooLong]: `the packet is longer than the limit of ${Limit.PacketLength} octets`,
    [Fault.PacketHeaderTruncated]: "the packet ends inside its header (RFC 5444 §5.1)",
    [Fault.PacketVersion]: "the packet's version must be 0 (RFC 5444 §5.1)",
    [Fault.MessageHeaderTruncated]: "the packet ends inside a message header (RFC 5444 §5.2)",
    [Fault.MessageSize]: "msg-size must be at least 4 and end within the packet (RFC 5444 §5.2)",
    [Fault.MessageHeaderOverrun]: "the message header is longer than msg-size (RFC 5444 §5.2)",
    [Fault.TlvBlockOverrun]: "a TLV block is missing, or runs past its message or packet (RFC 5444 §5.4)",
    [Fault.TlvOverrun]: "a TLV runs past the end of its TLV block (RFC 5444 §5.4.1)",
    [Fault.TlvIndexFlags]: "thassingleindex and thasmultiindex must not both be set (RFC 5444 §5.4.1, table 3)",
    [Fault.TlvLengthFlags]: "thasextlen must not be set without thasvalue (RFC 5444 §5.4.1, table 4)",
    [Fault.TlvIndexNotAllowed]: "a Packet or Message TLV must have no index (RFC 5444 §5.4.1)",
    [Fault.TlvMultivalueNotAllowed]: "tismultivalue is only for an Address Block TLV with a value (RFC 5444 §5.4.1)",
    [Fault.TlvIndexOrder]: "index-start must not be above index-stop (RFC 5444 §5.4.1)",
    [Fault.TlvIndexRange]: "an index is past the last address of its block (RFC 5444 §5.4.1)",
    [Fault.TlvMultivalueLength]: "a multivalue TLV's length must be a multiple of number-values (RFC 5444 §5.4.1)",
    [Fault.AddressBlockOverrun]: "an address block runs past the end of its message (RFC 5444 §5.3)",
    [Fault.AddressCountZero]: "num-addr must not be 0 (RFC 5444 §5.3)",
    [Fault.AddressTailFlags]: "ahasfulltail and ahaszerotail must not both be set (RFC 5444 §5.3, table 1)",
    [Fault.AddressPrefixFlags]: "ahassingleprelen and ahasmultiprelen must not both be set (RFC 5444 §5.3, table 2)",
    [Fault.AddressHeadTail]: "the head and tail are longer than the address (RFC 5444 §5.3)",
    [Fault.AddressPrefixLength]: "a prefix is longer than the address (RFC 5444 §5.3)",
    [Fault.TooManyAddresses]: `the packet has more than the limit of ${Limit.Addresses} addresses`,
    [Fault.TooManyAttributes]: `the packet has more than the limit of ${Limit.Attributes} (address, TLV) pairs`,
  };
}

let table: Partial<Record<Fault, string>> | undefined;

/** The rule of RFC 5444 that a fault stands for, or "" if it is not one of the scan's. */
export function packetRule(code: Fault): string {
  table ??= rules();
  return table[code] ?? "";
}

export function packetError(code: Fault, offset: number): DecodeError {
  return new DecodeError(code, offset, packetRule(code));
}
