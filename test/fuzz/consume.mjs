// A user's program, for the floods: reads a capture from standard input with the built package, and prints totals.
// With "columns N" it hands each datagram to a codec as a batch of N copies; with "objects" it decodes, lists and
// encodes each; with "element" it gives each to a forwarding element.

import { createCodec } from "routewire";
import { readCaptureStream } from "routewire/capture";
import { decodeMessage, encodeMessage, listPaths } from "routewire/forces";
import { ForwardingElement } from "routewire/lfb";
import { decodePacket, encodePacket, listAddresses } from "routewire/manet";

const [mode, copies, backend] = process.argv.slice(2);
const codec = createCodec({ backend });
const rows = [];

function add(...counts) {
  for (const [at, count] of counts.entries()) rows[at] = (rows[at] ?? 0) + count;
}

function columns({ protocol, bytes }) {
  const batch = Array(Number(copies)).fill(bytes);
  if (protocol === "forces") for (const { paths, errors } of codec.walkPaths(batch)) add(paths.count, errors.count);
  else
    for (const scan of codec.scanPackets(batch))
      add(scan.addressTimes(1).length, scan.attributes.count, scan.tlvs.count, scan.errors.count);
}

function objects({ protocol, bytes }) {
  if (protocol === "manet") {
    const packet = decodePacket(bytes);
    encodePacket(packet);
    for (const message of packet.messages) {
      for (const { tlvs } of listAddresses(message)) add(1, tlvs.length);
      add(0, 0, message.tlvs.length);
    }
    add(0, 0, 0, packet.discarded.length);
    return;
  }
  try {
    const message = decodeMessage(bytes);
    encodeMessage(message);
    add(listPaths(message).length, 0);
  } catch (error) {
    if (error.name !== "DecodeError") throw error;
    add(0, 1);
  }
}

function element({ bytes }) {
  const request = bytes.slice();
  // AlwaysACK, and continue on failure: every path gets its answer.
  request.set([0xc0, 0xc0], 20);
  add(new ForwardingElement({ id: 1, controllers: [0x40000001] }).handle(request).length > 0 ? 1 : 0);
}

const stream = readCaptureStream(process.stdin);
const problems = new Set();
for await (const items of stream) {
  for (const item of items) {
    if (item.kind === "problem") problems.add(item.code);
    else ({ columns, objects, element })[mode](item);
  }
}
console.log(JSON.stringify({ rows, frames: stream.summary.frames, problems: [...problems] }));
