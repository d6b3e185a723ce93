import { listAddresses, parseAddress } from "../../../bindings/manet/index.js";

const pairOf = ({ type, typeExtension = 0, value = new Uint8Array() }) => [256 * type + typeExtension, value];

/** A decoded message as a draft. */
export function draftOf(message) {
  const { type, addressLength, originator, hopLimit, hopCount, sequence } = message;
  const fields = {
    type,
    addressLength,
    originator: originator && parseAddress(originator),
    hopLimit,
    hopCount,
    sequence,
  };
  return {
    header: Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)),
    tlvs: message.tlvs.map(pairOf),
    entries: listAddresses(message).map(({ address, prefixLength, tlvs }) => ({
      address: parseAddress(address),
      prefixLength,
      tlvs: tlvs.map(pairOf),
    })),
  };
}
