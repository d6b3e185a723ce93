/** The input as a whole is unusable: it is no pcap, no pcapng and no hex text. The message names the cause. */
export class CaptureError extends Error {
  /** Always "CaptureError". */
  override readonly name: string = "CaptureError";
}
