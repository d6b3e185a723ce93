// The platform's own objects fit the package's declarations, which do not name the DOM's types.

import { type Codec, createCodec, type Scan } from "routewire";
import { PcapWriter, readCaptureStream, writePcap } from "routewire/capture";
import * as forces from "routewire/forces";
import * as lfb from "routewire/lfb";
import * as manet from "routewire/manet";
import { signMessage, signPacket } from "routewire/sign";
import { encodeTimeData } from "routewire/time";

createCodec({ module: new WebAssembly.Module(new Uint8Array(0)) });
readCaptureStream(new Blob([]).stream());

declare const bytes: Uint8Array;
declare const codec: Codec;
declare const scan: Scan;
declare const element: lfb.ForwardingElement;
declare const model: lfb.Model;
declare const type: lfb.LfbType;
declare const valued: forces.FullData | forces.Ilv | forces.KeyInfo | forces.RedirectData | forces.UnknownTlv;
declare const results: [forces.Result, forces.ExtendedResult];
declare function sure<T>(value: T | undefined): T;

// Every result that owns its bytes suits the web APIs.
const packet = manet.decodePacket(bytes);
new Response(manet.encodeMessage({ type: 0 }));
new Response(forces.encodeMessage(forces.decodeMessage(bytes)).subarray(4));
crypto.subtle.digest("SHA-256", manet.encodePacket(packet));
new Blob([
  manet.encodePacket(packet),
  manet.parseAddress("::1"),
  sure(manet.forwardMessage(bytes)),
  ...manet.fillPackets([], { mtu: 1280 }),
  signMessage(bytes, { key: bytes }),
  signPacket(bytes, { key: bytes }),
  sure(packet.discarded[0]).bytes,
  encodeTimeData(1),
  codec.encodeTimes([1]),
  codec.decodeTimes([1]),
  codec.unpackTimes(bytes, 1, 1),
  codec.packTable(lfb.tableLayout(type), { indices: new Uint32Array(0), columns: {} }),
  scan.messageTimes(0),
  scan.addressTimes(0),
  ...new forces.MessageSplitter().push(bytes),
  lfb.encodeRequest(model, [], { sourceId: 1, destinationId: 2 }),
  ...element.handle(bytes),
  writePcap([]),
  new PcapWriter().header(),
  new PcapWriter().write({ protocol: "manet", bytes }),
]);

// @ts-expect-error A result is still checked: it is no text.
manet.encodePacket(packet).charAt(0);
// @ts-expect-error Nor are doubles bytes.
manet.decodePacket(codec.decodeTimes([1]));

// A field that a program may fill takes any array, and a copy of it suits the web APIs.
sure(packet.tlvs?.[0]).value = bytes;
manet.multivalueTimeTlv(0, [1]).values = [bytes];
valued.value = bytes;
sure(valued.layout).padding = bytes;
results[0].value = results[1].cause = bytes;
lfb.formatValue(type, bytes);
new Blob([valued.value.slice()]);

// A result still goes wherever a plain array does.
let encoded: Uint8Array = manet.encodePacket(packet);
encoded = bytes;
export const seconds: Float64Array[] = [codec.decodeTimes(encoded), codec.alloc<Float64Array>(Float64Array, 1)];
