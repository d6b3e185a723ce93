// Loads 100,000 IPv4 routes into a forwarding element, and reads them back as columns.
//
//   npm run routes
//
// Here the element is in the same process. With a real one, `fe.handle` becomes a write to a socket and a wait.

import { createCodec, type TableColumns } from "routewire";
import { ResultCode, TlvType } from "routewire/forces";
import {
  encodeBulk,
  encodeRequest,
  ForwardingElement,
  readPaths,
  resolvePath,
  standardLibrary,
  tableLayout,
} from "routewire/lfb";

const COUNT = 100_000;
const header = { sourceId: 0x4000_0001, destinationId: 1 };
const table = { lfbClass: "IPv4UcastLPM", path: "IPv4PrefixTable" };

const fe = new ForwardingElement({
  id: 1,
  controllers: [header.sourceId],
  libraries: [standardLibrary("BaseLFBLibrary")],
});
fe.addInstance(table.lfbClass, 1);
const { model } = fe;
const codec = createCodec();
const layout = tableLayout(resolvePath(model, table.lfbClass, table.path).type);

// 10.0.0.0/28, 10.0.0.16/28 and so on, spread over eight next hops.
const indices = Uint32Array.from({ length: COUNT }, (_, row) => row);
const addresses = new DataView(new ArrayBuffer(4 * COUNT));
for (const row of indices) addresses.setUint32(4 * row, 0x0a00_0000 + 16 * row);
const columns = {
  IPv4Address: new Uint8Array(addresses.buffer),
  Prefixlen: new Uint8Array(COUNT).fill(28),
  ECMPFlag: new Uint8Array(COUNT),
  DefaultRouteFlag: new Uint8Array(COUNT),
  Reserved: new Uint8Array(COUNT),
  HopSelector: indices.map((row) => row % 8),
};

// All-or-none holds for one message only, so check each response before the next message goes.
const value = codec.packTable(layout, { indices, columns });
const configs = encodeBulk(model, [{ operation: "SET", ...table, value }], header);
for (const config of configs) {
  const failed = readPaths(model, fe.handle(config)).find(({ resultCode }) => resultCode !== ResultCode.E_SUCCESS);
  if (failed) throw new Error(`${failed.path} was not set: result ${failed.resultCode}`);
}
console.log(`sent ${COUNT} routes in ${configs.length} messages`);

// The dump comes in parts, each a FULLDATA of whole rows, and its last message holds only a result.
const dump = fe.handle(
  encodeRequest(model, [{ operation: "GET", ...table }], { ...header, correlator: configs.length + 1 }),
);
const parts: TableColumns[] = [];
for (const { paths, bytes, errors } of codec.walkPaths(dump)) {
  if (errors.count > 0) throw new Error("the dump has a malformed message");
  for (let row = 0; row < paths.count; row++) {
    const data = bytes.subarray(paths.offset[row], paths.offset[row] + paths.length[row]);
    if (paths.dataType[row] === TlvType.FULLDATA) parts.push(codec.unpackTable(layout, data));
    else if (paths.dataType[row] !== TlvType.RESULT || data[0] !== ResultCode.E_SUCCESS)
      throw new Error("the dump failed");
  }
}

const perHop = new Uint32Array(8);
for (const part of parts) for (const hop of part.columns.HopSelector as Uint32Array) perHop[hop]++;
const last = parts[parts.length - 1];
const { IPv4Address, Prefixlen, HopSelector } = last.columns;
const at = last.count - 1;
console.log(`read ${parts.reduce((sum, { count }) => sum + count, 0)} routes from ${dump.length} messages`);
console.log(`routes for each next hop: ${perHop.join(" ")}`);
console.log(
  `row ${last.indices[at]}: ${IPv4Address.subarray(4 * at, 4 * at + 4).join(".")}/${Prefixlen[at]} by hop ${HopSelector[at]}`,
);
