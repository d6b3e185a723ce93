// The bundler turns each of these files into its octets.

declare module "*.pcap" {
  const bytes: Uint8Array<ArrayBuffer>;
  export default bytes;
}

declare module "*.xml" {
  const bytes: Uint8Array<ArrayBuffer>;
  export default bytes;
}

declare module "*.hex" {
  const bytes: Uint8Array<ArrayBuffer>;
  export default bytes;
}
