// The one check that every platform runs against the built package. It uses nothing but ECMAScript, and is handed
// the package's modules, so that each platform loads them in its own way. It reports; expected.mjs judges.

import { BACKENDS } from "../support/columns.js";
import { message, tlv, u32 } from "../support/messages.js";
import { digest, exerciseCodec, exerciseWriters, makeInputs, outcome } from "./check-kernels.js";

const XML = `<LFBLibrary xmlns="urn:ietf:params:xml:ns:forces:lfbmodel:1.0" provides="A&amp;B"/>`;

function thrownBy(run) {
  try {
    run();
  } catch (error) {
    return error;
  }
}

/** What `use` makes of what `create` gives, or why that could not be created. */
function tryBackend(create, use) {
  const made = outcome(create);
  return typeof made === "string" ? { error: made } : { backend: made.backend, ...use(made) };
}

/** Loads a table into a forwarding element, and reads it out again. */
function throughElement(lfb, { library, type, bytes }) {
  const element = new lfb.ForwardingElement({ id: 1, controllers: [0x40000001], libraries: [library] });
  element.addInstance(9, 1);
  const { value } = lfb.decodeValue(type, { kind: "fullData", value: bytes });
  const header = { sourceId: 0x40000001, destinationId: 1, correlator: 0x0102030405060708n };
  const ask = (request) => lfb.encodeRequest(element.model, [{ lfbClass: 9, path: "t", ...request }], header);
  const requests = [ask({ operation: "SET", value }), ask({ operation: "GET" })];
  return [value, requests, requests.map((request) => element.handle(request))];
}

/** What the object functions make of the inputs. It must be the same on every platform. */
function useObjects({ manet, olsr, forces, lfb, capture }, { datagrams, packets, messages, tables }) {
  const real = datagrams.slice(-60).flatMap((bytes) => manet.decodePacket(bytes).messages);
  const remake = (one) => (one.type === 0 ? olsr.makeHello(olsr.readHello(one)) : olsr.makeTc(olsr.readTc(one)));
  return {
    packets: digest(packets.map((bytes) => outcome(() => manet.decodePacket(bytes)))),
    packed: digest(real.map((one) => manet.packAddresses(manet.listAddresses(one)))),
    remade: digest(real.map((one) => remake(one).map((part) => manet.encodeMessage(part)))),
    messages: digest(messages.map((bytes) => outcome(() => forces.decodeMessage(bytes)))),
    element: digest(tables.slice(0, 20).map((table) => throughElement(lfb, table))),
    pcap: digest(capture.writePcap(messages.map((bytes) => ({ protocol: "forces", bytes })))),
  };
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
  const { createCodec, createWriter } = entries.index;
  const datagrams = entries.capture.readCapture(pcap).items.map((item) => item.bytes);
  const inputs = makeInputs(entries.lfb, datagrams);
  const auto = createCodec();
  const tryCodec = (options) =>
    tryBackend(
      () => createCodec(options),
      (codec) => ({
        memory: codec.alloc(Uint8Array, 1).buffer.constructor.name,
        results: exerciseCodec(codec, inputs),
      }),
    );
  const tryWriter = (options) => {
    const create = (more) => createWriter({ ...options, ...more });
    return tryBackend(create, () => ({ results: exerciseWriters(create, auto, inputs) }));
  };
  const byBackend = (run) => Object.fromEntries(BACKENDS.map((backend) => [backend, run(backend)]));
  const choiceOf = ({ backend, fallbackReason }) => ({ backend, reason: fallbackReason ?? null });
  return {
    auto: choiceOf(auto),
    autoWriter: choiceOf(createWriter()),
    plain: byBackend((backend) => tryCodec({ backend, module: modules[backend] })),
    shared: byBackend((backend) => tryCodec({ backend, module: modules[`${backend}-shared`], shared: true })),
    writers: byBackend((backend) => tryWriter({ backend, module: modules[`writer-${backend}`] })),
    entries: useEntries(entries, datagrams),
    objects: useObjects(entries, inputs),
  };
}
