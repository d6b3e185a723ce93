// routewire/capture: MANET packets and ForCES messages out of pcap, pcapng and hex text, and back into pcap.

export { CaptureError } from "./capture-error.js";
export { CaptureReader, readCapture } from "./reader.js";
export { type CaptureStream, readCaptureStream } from "./stream.js";
export type {
  CapturedDatagram,
  CaptureItem,
  CaptureOptions,
  CaptureProblem,
  CaptureSummary,
  CaptureTime,
  Datagram,
  FrameCounts,
  FrameKind,
  ProblemCode,
} from "./types.js";
export { PcapWriter, writePcap } from "./write/writer.js";
