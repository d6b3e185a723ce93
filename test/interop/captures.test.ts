// routewire/capture against Wireshark's tools and tcpdump, which must be installed.

import { execFileSync, spawnSync } from "node:child_process";
import { createReadStream, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, describe, expect, test } from "vitest";
import { readCapture, readCaptureStream, writePcap } from "../../bindings/capture/index.js";
import * as b from "../capture/build.js";
import { batmanFragments, gre, inUdp, TUNNELS, vxlan } from "../capture/tunnels.js";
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

  test.each([
    ["ip", b.IP],
    ["ipv6", b.IP6],
  ])("every tunnel, with %s inside, and with fragments inside and outside", (family, ip) => {
    const pieces = b.fragments(ip[0] >> 4, 17, b.udp(b.counting(100)), 56);
    const frames = [
      ...TUNNELS.filter(([, variant]) => !variant.endsWith("*")).map(([, , wrap]) => wrap(ip)),
      ...pieces.map((piece) => inUdp(4789, vxlan(b.ethernet(piece)))),
      ...[4, 6].flatMap((version) => b.fragments(version, 47, gre(ip), 24, 7).map((piece) => b.ethernet(piece))),
      ...batmanFragments(ip, 48),
    ];
    save("tunnels", b.pcap(frames, { link: 1 }));
    const fields = ["frame.number", `${family}.src`, `${family}.dst`, "udp.payload"];
    const innermost = ["-E", "occurrence=l", "-d", "udp.port==8472,vxlan", "-Y", "udp.port == 269"];
    const { items } = readCapture(load("tunnels"));
    const ours = items.map(
      (item) => item.reason ?? `${item.frame} ${item.source} ${item.destination} ${hex(item.bytes)}`,
    );
    expect(ours).toEqual(tshark("tunnels", fields, ...innermost));
    expect(ours.length).toBeGreaterThan(35);
  });

  test("SCTP over UDP, and pcapng's mark for a CRC error", () => {
    const ng = b.pcapng();
    const frame = inUdp(9899, b.sctp([b.data(b.MESSAGE)]));
    const lengths = [b.u32(frame.length, true), b.u32(frame.length, true)];
    const marked = ng.block(6, b.zeros(12), lengths, b.pad(frame), ng.option(2, b.u32(2 ** 24, true)));
    save("marked", b.join(ng.section(), ng.device(1), ng.packet(frame), marked));
    expect(b.read(load("marked"))).toEqual([`1 ${hex(b.MESSAGE)}`, "2 frame-damaged"]);
    const fields = ["sctp.dstport", "frame.packet_flags_crc_error"];
    expect(tshark("marked", fields).map((line) => line.replace("True", "1"))).toEqual(["6704", "6704 1"]);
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

  test.each([
    "tcpdump -nx",
    "tcpdump -ntX",
    "tcpdump -ne -tttt -vvv -xx",
    "tcpdump -n# -ttt -q -XX",
    "tshark -x",
    "tshark -PVx",
  ])("tunnels and other traffic from %s, as a terminal shows them", (command) => {
    const forces = b.join(
      "1003 000f 40000001 00000002 0000000000000003 e0400000 1000 0024 00000002 00000001",
      "0001 0018 0110 0014 00000001 00000007 0112 0008 000000fa",
    );
    const frames = [
      b.framed("0806", b.join("0001 0800 0604 0001", b.counting(20))),
      ...TUNNELS.map(([, , wrap]) => wrap(b.IP)),
      b.framed("88cc", b.join("0207 04 020000000001 0402 0731 0602 0078 0000")),
      b.ethernet(b.ipv4(132, b.sctp([b.data(forces, { ppid: 21 })]))),
      b.ethernet(b.ipv4(138, b.PACKET)),
      b.ethernet(b.ipv4(6, b.join("0016 c000", b.zeros(8), "5010", b.zeros(6)))),
    ];
    const [program, ...args] = command.split(" ");
    const file = save("mixed", b.pcap(frames, { link: 1 }));
    const { stdout, stderr } = spawnSync(program, [...args, "-r", file], { cwd: folder });
    const pasted = b.join(Buffer.from(`$ ${command} -r mixed\n`), stderr, stdout, Buffer.from("$ "));
    expect(b.read(pasted)).toEqual(b.read(load(file)));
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
