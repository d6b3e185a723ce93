// Runs the check in a page or in a worker. A page then runs it again in a worker of the same script.

import { check } from "./check.js";

export async function start(entries, script) {
  const pcap = new Uint8Array(await (await fetch("line4.pcap")).arrayBuffer());
  const report = check(entries, pcap);
  if (typeof document === "undefined") return postMessage(report);
  const worker = new Worker(script, { type: "module" });
  worker.onerror = (event) => reportError(new Error(`the worker failed: ${event.message}`));
  worker.onmessage = ({ data }) => console.log(JSON.stringify({ page: report, worker: data }));
}
