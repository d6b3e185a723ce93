// A worker lends its codec's memory to the page, which writes datagrams into it; the worker scans them where they lie.

import { readCapture } from "./node_modules/routewire/dist/capture.js";
import { createCodec } from "./node_modules/routewire/dist/index.js";

if (typeof document === "undefined") {
  const codec = createCodec({ shared: true });
  const [offsets, lengths] = [codec.alloc(Uint32Array, 1024), codec.alloc(Uint32Array, 1024)];
  const bytes = codec.alloc(Uint8Array, 1 << 18);
  addEventListener("message", ({ data: count }) => {
    const result = { backend: codec.backend, addresses: 0, inPlace: true };
    const batch = { bytes, offsets: offsets.subarray(0, count), lengths: lengths.subarray(0, count) };
    for (const scan of codec.scanPackets(batch)) {
      result.addresses += scan.addresses.count;
      result.inPlace &&= scan.packets.offset[0] === bytes.byteOffset + offsets[scan.first];
    }
    postMessage(result);
  });
  postMessage({ bytes, offsets, lengths });
} else {
  const { items } = readCapture(new Uint8Array(await (await fetch("line4.pcap")).arrayBuffer()));
  const worker = new Worker(import.meta.url, { type: "module" });
  const reply = () => new Promise((resolve) => worker.addEventListener("message", resolve, { once: true }));
  const { bytes, offsets, lengths } = (await reply()).data;
  let used = 0;
  for (const [row, item] of items.entries()) {
    bytes.set(item.bytes, used);
    offsets[row] = used;
    lengths[row] = item.bytes.length;
    used += item.bytes.length;
  }
  worker.postMessage(items.length);
  console.log(JSON.stringify((await reply()).data));
}
