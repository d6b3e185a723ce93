import { Scan as Column, Control } from "../../assembly/shared/layout.js";
import { checkInteger, checkOptions } from "../common/arguments.js";
import type { OwnedDoubles } from "../common/octets.js";
import { scaleC, scaleOptions, type TimeScale } from "../time/scale.js";
import type { ChunkReader } from "./chunks.js";
import type { Feeder } from "./feeder.js";
import { type FilledScanTables, type ScanTables, scanTables, type TimeErrorTable } from "./scan-tables.js";
import { fit, secondsFor } from "./times.js";
import type { Workspace } from "./workspace.js";

/** The options of `scan.addressValues`. */
interface ValueOptions {
  /** The TLV's type extension: 0 by default. */
  typeExtension?: number | undefined;
  /** The octets of a value, from 1 to 3. The default is 2 for LINK_METRIC, and 1 for any other type. */
  length?: number | undefined;
  /** Passes over a value that has none of these bits, such as 0x8000 for an incoming link metric. */
  mask?: number | undefined;
  /** The array to fill, in place of a new one. */
  into?: Int32Array | undefined;
}

/** RFC 7181 §13.3.2. Of the Address Block TLVs of NHDP and OLSRv2, it alone has a value of two octets. */
const LINK_METRIC = 7;

/** One chunk of a batch of RFC 5444 packets, as columns. It is borrowed: it holds until the loop moves on. */
export interface Scan extends ScanTables {
  /** What the offsets point into. */
  readonly bytes: Uint8Array;
  /** The index in the batch of the chunk's first packet. */
  readonly first: number;
  /** Each Time TLV that breaks RFC 5497. Its message stands, but the TLV is never read as a time. */
  readonly timeErrors: TimeErrorTable;
  /** Seconds for each row of `messages`, at its hop count, or NaN. `type` is 0 for INTERVAL_TIME, 1 for VALIDITY_TIME. */
  messageTimes(type: number, options?: TimeScale & { into?: Float64Array | undefined }): OwnedDoubles;
  /** The same for each row of `addresses`. An Address Block TLV overrides the Message TLV; of several, the shortest. */
  addressTimes(type: number, options?: TimeScale & { into?: Float64Array | undefined }): OwnedDoubles;
  /**
   * The value of one type of Address Block TLV for each row of `addresses`, or -1 where it has none; of several, the
   * least. Excess octets are ignored, and absent ones are 0 (RFC 7188 §4.2).
   */
  addressValues(type: number, options?: ValueOptions): Int32Array;
}

export class ScanReader implements Scan, ChunkReader {
  readonly bytes: Uint8Array;
  first = 0;
  readonly packets: FilledScanTables["packets"];
  readonly packetTlvs: FilledScanTables["packetTlvs"];
  readonly messages: FilledScanTables["messages"];
  readonly tlvs: FilledScanTables["tlvs"];
  readonly addresses: FilledScanTables["addresses"];
  readonly attributes: FilledScanTables["attributes"];
  readonly errors: FilledScanTables["errors"];
  readonly #space: Workspace;
  readonly #timeErrors: FilledScanTables["timeErrors"];
  #timesChecked = false;

  constructor(space: Workspace) {
    const tables = space.tables(scanTables);
    this.#space = space;
    this.#timeErrors = tables.timeErrors;
    this.bytes = space.bytes;
    this.packets = tables.packets;
    this.packetTlvs = tables.packetTlvs;
    this.messages = tables.messages;
    this.tlvs = tables.tlvs;
    this.addresses = tables.addresses;
    this.attributes = tables.attributes;
    this.errors = tables.errors;
  }

  read({ bytes, size, offsets, lengths, count }: Feeder): number {
    const { run, words } = this.#space;
    this.packets.count = run.scanPackets(bytes, size, offsets, lengths, count);
    this.packetTlvs.count = words[Control.PacketTlvs >> 2];
    this.messages.count = words[Control.Messages >> 2];
    this.tlvs.count = words[Control.Tlvs >> 2];
    this.addresses.count = words[Control.Addresses >> 2];
    this.attributes.count = words[Control.Attributes >> 2];
    this.errors.count = words[Control.Errors >> 2];
    this.#timesChecked = false;
    return this.packets.count;
  }

  get timeErrors(): TimeErrorTable {
    const { run, words } = this.#held();
    if (!this.#timesChecked) {
      run.checkTimes();
      this.#timeErrors.count = words[Control.TimeErrors >> 2];
      this.#timesChecked = true;
    }
    return this.#timeErrors;
  }

  messageTimes(type: number, options?: TimeScale & { into?: Float64Array | undefined }): OwnedDoubles {
    this.#held().run.messageTimes(checkInteger(type, "type", 0, 1), scaleC(options), scaleOptions(options));
    return this.#seconds(this.messages.count, options?.into) as OwnedDoubles;
  }

  addressTimes(type: number, options?: TimeScale & { into?: Float64Array | undefined }): OwnedDoubles {
    this.#held().run.addressTimes(checkInteger(type, "type", 0, 1), scaleC(options), scaleOptions(options));
    return this.#seconds(this.addresses.count, options?.into) as OwnedDoubles;
  }

  addressValues(type: number, options: ValueOptions = {}): Int32Array {
    checkOptions(options, ["typeExtension", "length", "mask", "into"]);
    const { typeExtension = 0, length = type === LINK_METRIC ? 2 : 1, mask, into } = options;
    const space = this.#held();
    space.run.addressValues(
      256 * checkInteger(type, "type", 0, 255) + checkInteger(typeExtension, "typeExtension", 0, 255),
      checkInteger(length, "length", 1, 3),
      mask === undefined ? 0 : checkInteger(mask, "mask", 1, 256 ** length - 1),
    );
    const { count } = this.addresses;
    const values = into === undefined ? new Int32Array(count) : fit(into, "Int32Array", count);
    values.set(space.column(Int32Array, Column.Values, count));
    return values;
  }

  #held(): Workspace {
    if (this.#space.holder !== this) throw new TypeError("this scan is over: a later loop has reused its columns");
    return this.#space;
  }

  #seconds(count: number, into: Float64Array | undefined): Float64Array {
    const seconds = secondsFor(into, count);
    seconds.set(this.#space.doubles.subarray(Column.Seconds >> 3, (Column.Seconds >> 3) + count));
    return seconds;
  }
}
