/** Whether this host's typed arrays keep a number's lowest octet first, as WASM memory does on every host. */
export function isLittleEndian(): boolean {
  return new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
}
