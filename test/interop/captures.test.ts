// routewire/capture against Wireshark's tools and tcpdump, which must be installed.

import { execFileSync } from "node:child_process";
import { createReadStream, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, describe, expect, test } from "vitest";
import { readCapture, readCaptureStream, writePcap } from "../../bindings/capture/index.js";
import * as b from "../capture/build.js";
import { hex } from "../support/bytes.js";

const SAMPLE = fileURLToPath(new URL("../../examples/line4.pcap", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "routewire-captures-"));
afterAll(() => rmSync(folder, { recursive: true }));

const run = (program, ...args) => execFileSync(program, args, { cwd: folder, stdio: "pipe", maxBuffer: 2 ** 28 });
const load = (name) => readFileSync(join(folder, name));
function save(name, bytes) {
  writeFileSync(join(folder, name), bytes);
  return name;
}

function tshark(file, fields, ...args) {
  const text = run("tshark", "-n", "-r", file, "-T", "fields", ...fields.flatMap((field) => ["-e", field]), ...args);
  const lines = text.toString().split("\n").slice(0, -1);
  return lines.map((line) => line.split("\t").filter(Boolean).join(" "));
}

const seconds = ({ time }) => `${time.seconds}.${String(time.nanoseconds).padStart(9, "0")}`;
const payloads = (file) => readCapture(file).items.map((item) => item.reason ?? hex(item.bytes));

function expectAsTshark(name) {
  const fields = ["frame.number", "frame.time_epoch", "ip.src", "ipv6.src", "ip.dst", "ipv6.dst", "udp.payload"];
  const ours = readCapture(load(name)).items.map(
    (item) => item.reason ?? `${item.frame} ${seconds(item)} ${item.source} ${item.destination} ${hex(item.bytes)}`,
  );
  expect(ours).toEqual(tshark(name, fields, "-Y", "udp.port == 269"));
  return ours.length;
}

describe("reading", () => {
  test.each(["pcap", "nsecpcap", "modpcap", "pcapng"])("editcap's %s", (format) => {
    run("editcap", "-F", format, "-t", "0.000001234", SAMPLE, format);
    expect(expectAsTshark(format)).toBe(699);
  });

  test("every link, merged by mergecap, and a second section in the other byte order", () => {
    const files = b.LINKS.map(([, link, wrap], index) => {
      const frames = [b.IP, b.IP6].map((ip) => ({ bytes: wrap(ip), fraction: 1000 * index + 7 }));
      return save(`link${index}`, b.pcap(frames, { link, magic: index % 2 ? 0xa1b23c4d : 0xa1b2c3d4 }));
    });
    run("mergecap", "-w", "merged", ...files);
    expect(expectAsTshark("merged")).toBe(2 * b.LINKS.length);

    const big = b.pcapng(false);
    const device = big.device(101, [big.option(9, b.u8(128 + 10)), big.option(14, b.u64(1700000000))]);
    const custom = big.block(0xbad, b.u32(32473), b.zeros(4));
    save("sections", b.join(load("merged"), big.section(), device, custom, big.packet(b.IP, 0, 1537n)));
    expect(expectAsTshark("sections")).toBe(2 * b.LINKS.length + 1);
  });

  test("IP fragments out of order, options and extension headers", () => {
    const udp = b.udp(b.counting(200));
    const frames = [
      ...b.fragments(4, 17, udp, 64).reverse(),
      ...b.fragments(6, 60, b.extension(17, 0, udp), 64).reverse(),
      b.ipv4(17, udp, { options: b.join("94040000") }),
      b.ipv6(0, b.extension(60, 0, b.extension(17, 1, udp))),
    ];
    expect(expectAsTshark(save("fragments", b.pcap(frames)))).toBe(4);
    expect(payloads(run("tshark", "-x", "-r", "fragments"))).toEqual(Array(4).fill(hex(b.counting(200))));
  });

  test("SCTP retransmissions are those that tshark marks", () => {
    const frames = [[1], [2], [1], [4], [3], [4], [1, 77], [1, 77]].map(([tsn, tag]) =>
      b.ipv4(132, b.sctp([b.data(b.MESSAGE, { tsn })], { tag })),
    );
    const marked = readCapture(load(save("again", b.pcap(frames)))).items.filter((item) => item.retransmission);
    expect(marked.map((item) => `${item.frame}`)).toEqual(["3", "6", "8"]);
    expect(tshark("again", ["frame.number"], "-Y", "sctp.retransmission")).toEqual(["3", "6", "8"]);
  });

  test("editcap's snap length", () => {
    run("editcap", "-s", "200", SAMPLE, "snapped");
    const cut = readCapture(load("snapped")).items.filter((item) => item.code === "snap-length");
    expect(cut.length).toBeGreaterThan(0);
    expect(cut.map((item) => `${item.frame}`)).toEqual(tshark(SAMPLE, ["frame.number"], "-Y", "frame.len > 200"));
  });

  test("gzip's output", async () => {
    const found = [];
    const source = createReadStream(join(folder, save("zipped", run("gzip", "-c", SAMPLE))));
    for await (const items of readCaptureStream(source)) found.push(...items.map((item) => hex(item.bytes)));
    expect(found).toEqual(tshark("zipped", ["udp.payload"]));
  });

  test.each([
    ["-u", "269,269"],
    ["-i", "138"],
    ["-S", "6704,6704,21"],
    ["-6", "fe80::1,ff02::6d", "-S", "1,2,22"],
  ])("text2pcap %s %s", (...args) => {
    const text = run("od", "-Ax", "-tx1", "-v", save("message", b.MESSAGE));
    run("text2pcap", ...args, save("text", b.join(text, text)), "made");
    expect(b.read(load("made"))).toEqual([`1 ${hex(b.MESSAGE)}`, `2 ${hex(b.MESSAGE)}`]);
  });

  test.each(["tshark -x", "tshark -P -x", "tcpdump -nx", "tcpdump -nvXX"])("the dump of %s", (command) => {
    expect(payloads(run(...command.split(" "), "-r", SAMPLE))).toEqual(payloads(readFileSync(SAMPLE)));
  });

  test.each(["-tx1", "-Ax -tx1z", "-Ad -tx1z"])("the dump of od %s", (args) => {
    const bytes = b.join(b.PACKET, b.zeros(70), Buffer.from("ab cd ef 12 34 56 78"));
    expect(payloads(run("od", ...args.split(" "), save("payload", bytes)))).toEqual([hex(bytes)]);
  });
});

describe("writing", () => {
  const CHECK = ["-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE", "-o", "sctp.checksum:CRC-32C"];

  test("tshark reads the rewritten sample as the original, with good checksums", () => {
    save("rewritten", writePcap(readCapture(readFileSync(SAMPLE)).items));
    const fields = ["frame.time_epoch", "ip.src", "ipv6.src", "ip.dst", "ipv6.dst", "udp.port", "udp.payload"];
    const good = "udp.checksum.status == 1 && (ipv6 || ip.checksum.status == 1)";
    expect(tshark("rewritten", fields, ...CHECK, "-Y", good)).toEqual(tshark(SAMPLE, fields));
  });

  test.each(["192.0.2.1", "2001:db8::1"])("tshark reassembles a big ForCES message from %s", (source) => {
    const messages = [b.MESSAGE, b.counting(150001), b.MESSAGE];
    save("big", writePcap(messages.map((bytes) => ({ protocol: "forces", source, bytes }))));
    expect(tshark("big", ["sctp.checksum.status", "sctp.retransmission"], ...CHECK)).toEqual(Array(5).fill("1"));
    const whole = ["-o", "sctp.reassembly:TRUE", "-Y", "sctp.data_e_bit == 1"];
    expect(tshark("big", ["data.data"], ...whole)).toEqual(messages.map(hex));
  });

  test("tcpdump knows the message and IP protocol 138", () => {
    const datagrams = [
      { protocol: "forces", bytes: b.MESSAGE },
      { protocol: "manet", transport: "ip", bytes: b.PACKET },
    ];
    const text = run("tcpdump", "-nvv", "-r", save("both", writePcap(datagrams))).toString();
    expect(text).toContain("ForCES HeartBeat");
    expect(text).toContain("(138), length 29");
    expect(text).not.toContain("bad cksum");
  });
});
