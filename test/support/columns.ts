// Reads the columns of scans and walks back into one plain record for each packet, with no trace of where the
// packet lay or how the batch was cut. It runs in browsers too.

export const BACKENDS = ["simd", "scalar", "js"];

const rows = (table) => Array.from({ length: table.count }, (_, row) => row);
const span = (bytes, table, row) => [...bytes.subarray(table.offset[row], table.offset[row] + table.length[row])];
const optional = (value) => (value < 0 ? undefined : value);

function addErrors({ errors }, records) {
  for (const row of rows(errors)) {
    const { code, offset, start, length } = errors;
    records(errors.packet[row]).errors.push({
      code: code[row],
      offset: offset[row],
      start: start[row],
      length: length[row],
    });
  }
}

export function readScans(codec, batch, scale) {
  const all = [];
  for (const scan of codec.scanPackets(batch)) {
    const { bytes, packets, packetTlvs, messages, tlvs, addresses, attributes, timeErrors } = scan;
    const tlvAt = (table, row) => ({ fullType: table.fullType[row], value: span(bytes, table, row) });
    const packet = (row) => all[scan.first + row];
    for (const row of rows(packets)) {
      all[scan.first + row] = { sequence: optional(packets.sequence[row]), tlvs: [], messages: [], errors: [] };
    }
    for (const row of rows(packetTlvs)) packet(packetTlvs.packet[row]).tlvs.push(tlvAt(packetTlvs, row));
    const messageTimes = [0, 1].map((type) => scan.messageTimes(type, scale));
    const addressTimes = [0, 1].map((type) => scan.addressTimes(type, scale));
    const byMessage = rows(messages).map((row) => {
      const at = messages.originatorOffset[row];
      const record = {
        bytes: span(bytes, messages, row),
        type: messages.type[row],
        addressLength: messages.addressLength[row],
        originator: at < 0 ? undefined : [...bytes.subarray(at, at + messages.addressLength[row])],
        hopLimit: optional(messages.hopLimit[row]),
        hopCount: optional(messages.hopCount[row]),
        sequence: optional(messages.sequence[row]),
        times: messageTimes.map((times) => times[row]),
        tlvs: [],
        addresses: [],
        timeErrors: [],
      };
      packet(messages.packet[row]).messages.push(record);
      return record;
    });
    for (const row of rows(tlvs)) byMessage[tlvs.message[row]].tlvs.push(tlvAt(tlvs, row));
    for (const row of rows(timeErrors)) {
      byMessage[timeErrors.message[row]].timeErrors.push({
        code: timeErrors.code[row],
        offset: timeErrors.offset[row],
      });
    }
    const byAddress = rows(addresses).map((row) => {
      const record = {
        octets: [...addresses.bytes.subarray(16 * row, 16 * row + 16)],
        prefixLength: addresses.prefixLength[row],
        times: addressTimes.map((times) => times[row]),
        tlvs: [],
      };
      byMessage[addresses.message[row]].addresses.push(record);
      return record;
    });
    for (const row of rows(attributes)) byAddress[attributes.address[row]].tlvs.push(tlvAt(attributes, row));
    addErrors(scan, packet);
  }
  return all;
}

function selectorsOf({ bytes, selectors }, last) {
  const along = [];
  for (let row = last; row >= 0; row = selectors.parent[row]) {
    const common = { type: selectors.type[row], position: selectors.position[row] };
    const key = { keyId: selectors.keyId[row], value: span(bytes, selectors, row) };
    along.unshift({
      ...common,
      ...(common.type === 0x111 ? key : { start: selectors.start[row], end: selectors.end[row] }),
    });
  }
  return along;
}

export function readWalks(codec, batch) {
  const all = [];
  for (const walk of codec.walkPaths(batch)) {
    const { bytes, messages, paths, ilvs, tlvs, metadata } = walk;
    const cells = (table, row, names) => Object.fromEntries(names.map((name) => [name, table[name][row]]));
    const ilvAt = (table, row) => ({ id: table.id[row], value: span(bytes, table, row) });
    const byMessage = rows(messages).map((row) => {
      const header = cells(messages, row, ["type", "sourceId", "destinationId", "correlator", "flags"]);
      const said = { ...header, paths: [], tlvs: [], metadata: [] };
      all[walk.first + messages.packet[row]] = { bytes: span(bytes, messages, row), said, errors: [] };
      return said;
    });
    const byPath = rows(paths).map((row) => {
      const path = {
        ...cells(paths, row, ["classId", "instanceId", "operation", "dataType"]),
        ids: [...walk.ids.subarray(paths.idStart[row], paths.idStart[row] + paths.idCount[row])],
        selectors: selectorsOf(walk, paths.selector[row]),
        data: span(bytes, paths, row),
        ilvs: [],
      };
      byMessage[paths.message[row]].paths.push(path);
      return path;
    });
    for (const row of rows(ilvs)) byPath[ilvs.path[row]].ilvs.push(ilvAt(ilvs, row));
    for (const row of rows(tlvs)) {
      const record = { ...cells(tlvs, row, ["scope", "type", "classId", "instanceId"]), value: span(bytes, tlvs, row) };
      byMessage[tlvs.message[row]].tlvs.push(record);
    }
    for (const row of rows(metadata)) byMessage[tlvs.message[metadata.tlv[row]]].metadata.push(ilvAt(metadata, row));
    addErrors(walk, (row) => {
      all[walk.first + row] = { errors: [] };
      return all[walk.first + row];
    });
  }
  return all;
}

/** Every cell of every table, chunk by chunk, exactly as the kernel left it. */
export function rawColumns(chunks) {
  const names = ["packets", "packetTlvs", "messages", "tlvs", "addresses", "attributes", "timeErrors"];
  return Array.from(chunks, (chunk) =>
    [...names, "paths", "selectors", "ilvs", "metadata", "errors"]
      .filter((name) => name in chunk)
      .map((name) => {
        const { count, ...columns } = chunk[name];
        const cells = Object.entries(columns).map(([key, column]) =>
          column.subarray(0, key === "bytes" ? 16 * count : count),
        );
        return `${chunk.first} ${name}: ${cells.join(" | ")}`;
      }),
  );
}

/** The packets in one array from `alloc`, with `gap` octets of `junk` around each. */
export function packBatch(packets, { alloc = (Type, length) => new Type(length), gap = 0, junk = 0xff } = {}) {
  const bytes = alloc(
    Uint8Array,
    packets.reduce((sum, packet) => sum + packet.length + gap, gap),
  ).fill(junk);
  const offsets = alloc(Uint32Array, packets.length);
  const lengths = alloc(Uint32Array, packets.length);
  let at = gap;
  for (const [index, packet] of packets.entries()) {
    bytes.set(packet, at);
    offsets[index] = at;
    lengths[index] = packet.length;
    at += packet.length + gap;
  }
  return { bytes, offsets, lengths };
}
