// routewire/olsr: the HELLOs of NHDP (RFC 6130) and the TCs of OLSRv2 (RFC 7181) as typed data.

export { makeHello } from "./make-hello.js";
export { makeTc } from "./make-tc.js";
export { decodeMetric, encodeMetric } from "./metric.js";
export { readHello } from "./read-hello.js";
export { readTc } from "./read-tc.js";
export type {
  Hello,
  HelloInit,
  HelloInterface,
  HelloNeighbor,
  HelloNeighborInit,
  MakeOptions,
  Metrics,
  NetworkOptions,
  Tc,
  TcInit,
  TcNeighbor,
  TcNeighborInit,
  TcNetwork,
  TcNetworkInit,
  Willingness,
} from "./types.js";
