// The one check that every platform runs against the built package. It uses nothing but ECMAScript, and is handed
// the package's modules, so that each platform loads them in its own way. It reports; expected.ts judges.

import type { Codec } from "routewire";
import { sumTotals, visit } from "../../examples/threads/visit.js";
import { seededRandom } from "../support/bytes.js";
import { BACKENDS, packBatch, readScans, readWalks } from "../support/columns.js";
import { message, randomForcesMessage, tlv, u32 } from "../support/messages.js";
import { damage, randomPacket } from "../support/packets.js";

const XML = `<LFBLibrary xmlns="urn:ietf:params:xml:ns:forces:lfbmodel:1.0" provides="A&amp;B"/>`;

/** FNV-1a of a value's JSON, in which NaN, the infinities and bigints keep their names. */
function digest(value) {
  const isOdd = (item) => typeof item === "bigint" || (typeof item === "number" && !Number.isFinite(item));
  const text = JSON.stringify(value, (_, item) => (isOdd(item) ? `${item}` : item));
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return `${text.length}:${hash >>> 0}`;
}

/** Every other input is damaged. */
function generate(make) {
  const random = seededRandom(5444);
  return Array.from({ length: 80 }, (_, at) => (at % 2 ? damage(make(random).bytes, random) : make(random).bytes));
}

/** All that a codec gives, on inputs that are copied in and on inputs that lie in its memory. */
function exercise(codec, datagrams) {
  const alloc = (Type, length) => codec.alloc(Type, length);
  const [packets, messages] = [generate(randomPacket), generate(randomForcesMessage)];
  const random = seededRandom(5497);
  // Math.pow may differ between engines, and products may not.
  const seconds = Float64Array.from({ length: 1001 }, () => (random() * (1 << (30 * random()))) / 64);
  const codes = Uint8Array.from({ length: 256 }, (_, code) => code);
  const timeData = Uint8Array.from([...codes].flatMap((code) => [code, code % 7, 255 - code]));
  const scales = [{ clamp: true }, { c: 0.001, zero: true, infinite: true }];
  const totals = sumTotals([]);
  visit(codec, datagrams, totals);
  return {
    totals,
    scans: digest([readScans(codec, packets), readScans(codec, packBatch(packets, { alloc, gap: 3 }))]),
    walks: digest([readWalks(codec, messages), readWalks(codec, packBatch(messages, { alloc, gap: 3 }))]),
    times: digest(scales.map((scale) => [codec.encodeTimes(seconds, scale), codec.decodeTimes(codes, scale)])),
    unpacked: digest(codec.unpackTimes(timeData, 256, 3)),
  };
}

function thrownBy(run) {
  try {
    run();
  } catch (error) {
    return error;
  }
}

function tryBackend(create, datagrams) {
  let codec: Codec;
  try {
    codec = create();
  } catch (error) {
    return { error: `${error.name}: ${error.message}` };
  }
  const memory = codec.alloc(Uint8Array, 1).buffer.constructor.name;
  return { backend: codec.backend, memory, results: exercise(codec, datagrams) };
}

function useEntries({ index, js, time, manet, olsr, sign, jitter, forces, lfb, capture }, datagrams) {
  const errors = [
    thrownBy(() => index.createCodec().unpackTimes(new Uint8Array(2), 1, 0)),
    thrownBy(() => js.createCodec().unpackTimes(new Uint8Array(2), 1, 0)),
    thrownBy(() => time.decodeTimeData(new Uint8Array(2))),
    thrownBy(() => manet.decodePacket(Uint8Array.of(0x10))),
    thrownBy(() => olsr.readHello({ type: 0 })),
    thrownBy(() => sign.signMessage(new Uint8Array(1), { key: new Uint8Array(1) })),
    thrownBy(() => forces.decodeMessage(new Uint8Array(3))),
  ];
  const classes = [index, js, time, manet, forces].map((entry) => entry.DecodeError);
  const decoded = datagrams.map((bytes) => manet.decodePacket(bytes));
  const teardown = Uint8Array.from(message(2, tlv(0x11, u32(1))));
  const rewritten = capture.writePcap(datagrams.map((bytes) => ({ protocol: "manet", bytes })));
  const keying = { key: Uint8Array.of(1, 2, 3), now: 0x01020304 };
  const signed = sign.signMessage(Uint8Array.of(1, 3, 0, 6, 0, 0), keying);
  const networks = [{ address: "203.0.113.0/24", distance: 2, metric: 257 }];
  const [tc] = olsr.makeTc({ originator: "192.0.2.1", sequence: 1, ansn: 1, validity: 15, networks });
  return {
    oneDecodeError: errors.every((error) => classes.every((type) => error instanceof type)),
    js: js.createCodec().backend,
    time: [time.encodeTime(1), time.decodeTime(255)],
    manet: decoded.flatMap((packet) => packet.messages).length,
    manetSame: decoded.every((packet, at) => `${manet.encodePacket(packet)}` === `${[...datagrams[at]]}`),
    olsr: olsr.readTc(tc).networks,
    sign: [[...signed.subarray(-32)], sign.verifyMessage(signed, { ...keying, maxAge: 1 }).valid],
    jitter: jitter.jitterLimits({ interval: 2 }),
    forces: forces.decodeMessage(teardown).sourceId,
    forcesSame: `${forces.encodeMessage(forces.decodeMessage(teardown))}` === `${teardown}`,
    lfb: lfb.parseLibrary(XML).name,
    capture: capture.readCapture(rewritten).items.length,
  };
}

/** `entries` has the package's modules by name, `pcap` is examples/line4.pcap, and `modules` has compiled ones. */
export function check(entries, pcap, modules = {}) {
  const { createCodec } = entries.index;
  const datagrams = entries.capture.readCapture(pcap).items.map((item) => item.bytes);
  const tryWith = (backend, options) => tryBackend(() => createCodec({ backend, ...options }), datagrams);
  const byBackend = (run) => Object.fromEntries(BACKENDS.map((backend) => [backend, run(backend)]));
  const auto = createCodec();
  return {
    auto: { backend: auto.backend, reason: auto.fallbackReason ?? null },
    plain: byBackend((backend) => tryWith(backend, { module: modules[backend] })),
    shared: byBackend((backend) => tryWith(backend, { module: modules[`${backend}-shared`], shared: true })),
    entries: useEntries(entries, datagrams),
  };
}
