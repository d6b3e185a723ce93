// What a user would write for one table, with care for speed. The loops make the same checks as the kernel.

import type { TableColumns } from "routewire";

export interface Loops {
  unpack(bytes: Uint8Array, table: TableColumns): void;
  pack(table: TableColumns, bytes: Uint8Array): void;
}

const viewOf = (array: ArrayBufferView): DataView => new DataView(array.buffer, array.byteOffset, array.byteLength);

function refuse(row: number): never {
  throw new RangeError(`row ${row} is out of order or out of range`);
}

type PrefixColumns = Record<"IPv4Address" | "Prefixlen" | "ECMPFlag" | "DefaultRouteFlag" | "Reserved", Uint8Array> & {
  HopSelector: Uint32Array;
};

/** RFC 6956's IPv4PrefixTable, whose rows have 16 octets. */
export const prefixLoops: Loops = {
  unpack(bytes, { indices, columns }) {
    const { IPv4Address, Prefixlen, ECMPFlag, DefaultRouteFlag, Reserved, HopSelector } = columns as PrefixColumns;
    const [view, addresses] = [viewOf(bytes), viewOf(IPv4Address)];
    for (let row = 0, at = 0, count = bytes.length >> 4; row < count; row++, at += 16) {
      const index = view.getUint32(at);
      const octets = view.getInt32(at + 8, true);
      if ((row > 0 && index <= indices[row - 1]) || (octets & 0xff) > 32 || octets & 0xfefe00) refuse(row);
      indices[row] = index;
      addresses.setInt32(row << 2, view.getInt32(at + 4, true), true);
      Prefixlen[row] = octets;
      ECMPFlag[row] = octets >> 8;
      DefaultRouteFlag[row] = octets >> 16;
      Reserved[row] = octets >> 24;
      HopSelector[row] = view.getInt32(at + 12);
    }
  },
  pack({ count, indices, columns }, bytes) {
    const { IPv4Address, Prefixlen, ECMPFlag, DefaultRouteFlag, Reserved, HopSelector } = columns as PrefixColumns;
    const [view, addresses] = [viewOf(bytes), viewOf(IPv4Address)];
    for (let row = 0, at = 0; row < count; row++, at += 16) {
      const index = indices[row];
      const octets = Prefixlen[row] | (ECMPFlag[row] << 8) | (DefaultRouteFlag[row] << 16) | (Reserved[row] << 24);
      if ((row > 0 && index <= indices[row - 1]) || (octets & 0xff) > 32 || octets & 0xfefe00) refuse(row);
      view.setUint32(at, index);
      view.setInt32(at + 4, addresses.getInt32(row << 2, true), true);
      view.setInt32(at + 8, octets, true);
      view.setUint32(at + 12, HopSelector[row]);
    }
  },
};

/** A row of 29 octets with its index, in which no field after the first is aligned. */
export const ODD_ROW = {
  kind: "struct",
  components: [
    { id: 1, name: "up", type: "boolean" },
    { id: 2, name: "mac", type: "byte[6]" },
    { id: 3, name: "vlan", type: { kind: "atomic", baseType: "uint16", ranges: [{ min: 0, max: 4095 }] } },
    { id: 4, name: "octets", type: "uint64" },
    { id: 5, name: "load", type: "float32" },
    { id: 6, name: "metric", type: "int32" },
  ],
} as const;

type OddColumns = {
  up: Uint8Array;
  mac: Uint8Array;
  vlan: Uint16Array;
  octets: BigUint64Array;
  load: Float32Array;
  metric: Int32Array;
};

export const oddLoops: Loops = {
  unpack(bytes, { indices, columns }) {
    const { up, mac, vlan, octets, load, metric } = columns as OddColumns;
    const [view, macs, longs] = [bytes, mac, octets].map(viewOf);
    for (let row = 0, at = 0, count = bytes.length / 29; row < count; row++, at += 29) {
      const index = view.getUint32(at);
      const flag = bytes[at + 4];
      const tag = view.getUint16(at + 11);
      if ((row > 0 && index <= indices[row - 1]) || flag > 1 || tag > 4095) refuse(row);
      indices[row] = index;
      up[row] = flag;
      macs.setInt32(6 * row, view.getInt32(at + 5, true), true);
      macs.setInt16(6 * row + 4, view.getInt16(at + 9, true), true);
      vlan[row] = tag;
      // Halves, because a bigint costs more than all the rest.
      longs.setInt32(8 * row + 4, view.getInt32(at + 13), true);
      longs.setInt32(8 * row, view.getInt32(at + 17), true);
      load[row] = view.getFloat32(at + 21);
      metric[row] = view.getInt32(at + 25);
    }
  },
  pack({ count, indices, columns }, bytes) {
    const { up, mac, vlan, octets, load, metric } = columns as OddColumns;
    const [view, macs, longs] = [bytes, mac, octets].map(viewOf);
    for (let row = 0, at = 0; row < count; row++, at += 29) {
      const index = indices[row];
      if ((row > 0 && index <= indices[row - 1]) || up[row] > 1 || vlan[row] > 4095) refuse(row);
      view.setUint32(at, index);
      bytes[at + 4] = up[row];
      view.setInt32(at + 5, macs.getInt32(6 * row, true), true);
      view.setInt16(at + 9, macs.getInt16(6 * row + 4, true), true);
      view.setUint16(at + 11, vlan[row]);
      view.setInt32(at + 13, longs.getInt32(8 * row + 4, true));
      view.setInt32(at + 17, longs.getInt32(8 * row, true));
      view.setFloat32(at + 21, load[row]);
      view.setInt32(at + 25, metric[row]);
    }
  },
};
