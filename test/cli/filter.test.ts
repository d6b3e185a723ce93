// The filter's language, and the lines and CSV of `decode`.

import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { readCapture, writePcap } from "../../bindings/capture/index.js";
import { csvLine } from "../../bindings/cli/csv.js";
import { encodePacket } from "../../bindings/manet/index.js";
import { HEARD, hello, LOST, SYMMETRIC, tc, timeAt } from "../report/support.js";
import { fromHex } from "../support/bytes.js";
import { routewire, temporaryFile } from "../support/command.js";

const [A, B] = ["192.0.2.1", "192.0.2.10"];
const PACKETS = [
  [
    A,
    encodePacket({
      sequence: 77,
      messages: [
        hello(A, { links: { [B]: SYMMETRIC, "192.0.2.3": HEARD, "192.0.2.4": LOST } }),
        tc(B, { hopCount: 1, sequence: 9, neighbors: [A], networks: ["198.51.100.128/25"] }),
      ],
    }),
  ],
  [B, encodePacket({ messages: [hello(B)] })],
  [
    "fe80::1",
    encodePacket({
      messages: [
        tc("2001:db8::1", { networks: ["2001:db8:a::/48"] }),
        { type: 200, addressLength: 1, originator: "12" },
      ],
    }),
  ],
  [A, fromHex("08")],
  [A, fromHex("00")],
  [A, fromHex("000103000b00050110025872")],
];
const input = writePcap(
  PACKETS.map(([source, bytes], at) => ({
    protocol: "manet",
    time: timeAt(at),
    source,
    destination: source.includes(":") ? "ff02::6d" : "224.0.0.109",
    bytes,
  })),
);

async function framesOf(filter, file = "-", ...flags) {
  const { out } = await routewire(["decode", file, "--json", "--filter", filter, ...flags], { input });
  return (out.match(/(?<="frame":)\d+/g) ?? []).join(" ");
}

describe("decode --filter", () => {
  it.each([
    ["from:192.0.2.1", "1"],
    ["FROM:192.0.2.10", "1 2"],
    ["from:192.0.2.8/29 type:hello", "2"],
    ["from:192.0.2.1 type:tc", ""],
    ["from:2001:DB8:0::1,192.0.2.1", "1 3"],
    ["from:12 type:200", "3"],
    ["-type:hello", "1 3 6"],
    ["address:198.51.100.0/24", "1"],
    ["address:198.51.100.0/25", ""],
    ["address:192.0.2.3 type:tc", ""],
    ["address:::/0", "3"],
    ["source:192.0.2.10", "2"],
    ["source:fe80::/10 destination:ff02::6d", "3"],
    ["frame:2-3,6", "2 3 6"],
    ["frame:5- -frame:6", "5"],
    ["is:malformed", "4"],
    ["is:faulty", "4 6"],
    ["-is:sound,warning", "4"],
    ["id:0 to:0 class:1 result:0 correlator:0", ""],
    ["", "1 2 3 4 5 6"],
    // Alone, text is looked for in the whole packet. Beside a term about one message, in that message.
    ["hello tc", "1"],
    ["192.0.2.1 -hello", "4 5 6"],
    ["type:tc link_status", ""],
    ['type:tc -link_status "sequence: 77"', "1"],
    ["2001:db8:a:: fe80::1 [ff02::6d]:269 08:00:02", "3"],
    ['"form:x" icv:1 tc:', ""],
    ["hello and tc", ""],
  ])("keeps for %j the frames %j", async (filter, frames) => expect(await framesOf(filter)).toBe(frames));

  it.each([
    ["from:1 type:config-response", "6 8"],
    ["from:0x40000001 -type:config,query", "2 11 15"],
    ["to:1 type:0x0f", "11"],
    ["id:1 correlator:3", "5 6"],
    ["result:failed", "6"],
    ["result:read_only", "6"],
    ["result:E_SUCCESS -result:12", "8"],
    ["class:FEObject type:query", "3"],
    ["class:1000 type:4", "9"],
    ["class:UseCases type:4", "9"],
    ["class:IPv4UcastLPM,ext-merger", ""],
    ["from:192.0.2.1,192.0.2.2", ""],
    ["is:sound type:heartbeat", "11 12"],
  ])("keeps for %j the ForCES frames %j", async (filter, frames) =>
    expect(await framesOf(filter, "examples/forces.pcap", "--lfb", "examples/use-cases.xml")).toBe(frames),
  );

  it("tells classes apart whose names are not in Latin letters", async () => {
    const library = readFileSync("examples/use-cases.xml", "utf8").replace("<name>UseCases<", "<name>Таблица<");
    const call = ["decode", "examples/forces.pcap", "--brief", "--lfb", temporaryFile("a.xml", library), "--filter"];
    expect((await routewire([...call, "class:таблица type:query"])).out).toMatch(/^ +9 .*\n$/);
    expect((await routewire([...call, "class:очередь"])).err).toContain("is no LFB class");
  });

  it("still names the faults of the packets that it leaves out", async () => {
    const { out, err } = await routewire(["decode", "-", "--filter", "from:203.0.113.1"], { input });
    expect([out, err.match(/frame \d+/g)]).toEqual(["", ["frame 4", "frame 6"]]);
  });

  it.each(
    `form:192.0.2.1 -Tpye:tc add:192.0.2.1 fe:2 ip.src==192.0.2.1 from=1 constructor:1 from: from:192.0.2 address:10.0.0.0/33
     source:12 type:helo type:256 frame:x frame:9-3 is:bad to:fe id:4294967296 class:Nothing result:odd correlator:x
     correlator:18446744073709551616`.split(/\s+/),
  )("refuses %s by name, before it reads", async (term) => {
    const { status, out, err } = await routewire(["decode", "missing.pcap", "--filter", `hello ${term}`]);
    expect([status, out, err.split("\n")]).toEqual([2, "", [expect.stringContaining(`"${term}"`), ""]]);
  });

  it.each([
    ["type:tc and from:192.0.2.1", "and"],
    ["type:tc OR type:hello", "OR"],
    ["hello && tc", "&&"],
    ["ip.src == 192.0.2.1", "=="],
  ])("refuses the operator in %j", async (filter, word) => {
    const { status, err } = await routewire(["decode", "missing.pcap", "--filter", filter]);
    expect([status, err]).toEqual([2, expect.stringContaining(`"${word}": there are no operators`)]);
  });

  it("writes whole packets, which encode makes a capture of", async () => {
    const { out, err } = await routewire(["decode", "-", "--json", "--filter", "type:tc", "--filter", "frame:1-3"], {
      input,
    });
    const { bytes } = await routewire(["encode", "--pcap"], { input: out });
    expect(readCapture(bytes).items.map((item) => item.bytes)).toEqual([PACKETS[0][1], PACKETS[2][1]]);
    expect(err).toContain("1 malformed, 2 kept by the filter");
  });
});

describe("one line for each message", () => {
  it("says what each says, and under a filter only the messages that meet it", async () => {
    const { out } = await routewire(["decode", "-", "--brief"], { input });
    expect(out.split("\n").map((line) => line.replace(/ 2027-\S+/, ""))).toEqual([
      "    1 192.0.2.1 HELLO from 192.0.2.1: symmetric 192.0.2.10; heard 192.0.2.3; lost 192.0.2.4",
      "    1 192.0.2.1 TC from 192.0.2.10 sequence 9 hop count 1: neighbors 192.0.2.1; networks 198.51.100.128/25",
      "    2 192.0.2.10 HELLO from 192.0.2.10: 0 addresses",
      "    3 fe80::1 TC from 2001:db8::1: networks 2001:db8:a::/48",
      "    3 fe80::1 message type 200 from 12: 0 addresses",
      "    4 192.0.2.1 malformed: the packet ends inside its header (RFC 5444 §5.1), at offset 1",
      "    5 192.0.2.1 packet: no messages",
      "    6 192.0.2.1 TC: 0 addresses",
      "",
    ]);
    expect((await routewire(["decode", "-", "--brief", "--filter", `from:${B}`], { input })).out).toMatch(
      /^.*TC.*\n.*HELLO.*\n$/,
    );
  });

  it("gives ForCES operations, classes and results", async () => {
    const { out } = await routewire(["decode", "examples/forces.pcap", "--brief"]);
    expect(out).toMatch(
      / 6 .* ConfigResponse from FE 1 to CE 0x40000001 correlator 3: SET-RESPONSE; FEPO; 4 paths; E_READ_ONLY\n/,
    );
    expect(out).toMatch(/AssociationSetupResponse .*: success\n.*Heartbeat .* correlator 6\n.*: Normal - Teardown/s);
  });

  it("is CSV with --csv, with the right times through a batch of many chunks", async () => {
    const { out } = await routewire(["decode", "-", "--csv", "--filter", "frame:1 type:tc"], { input });
    expect(out.split("\n")).toEqual([
      "file,frame,time,source,destination,protocol,type,from,to,sequence,hop_count,hop_limit,interval,validity,octets,summary",
      ',1,2027-01-15T08:00:00.000000Z,192.0.2.1,224.0.0.109,manet,TC,192.0.2.10,,9,1,255,5,15,52,"neighbors 192.0.2.1; networks 198.51.100.128/25"',
      "",
    ]);
    // A time-code 8b is 2^b / 1024 s.
    const codes = Array.from({ length: 9000 }, (_, index) => 10 + (index % 7));
    const many = codes.map((code) => `000103000a0004011001${(8 * code).toString(16)}\n`).join("");
    const rows = (await routewire(["decode", "-", "--csv"], { input: many })).out.trimEnd().split("\n").slice(1);
    expect(rows.map((row) => Number(row.split(",")[13]))).toEqual(codes.map((code) => 2 ** code / 1024));
  });

  it("never lets text become a formula, a new cell or a control code", async () => {
    expect(csvLine(["=1+1", " @x", "+1", "-1", "\t=1", 'a;=b,"c"', "a\nb", "::1", -1, 2n, undefined])).toBe(
      `'=1+1,' @x,'+1,'-1,\\u0009=1,"a;'=b,""c""",a\\u000ab,::1,-1,2,\n`,
    );
    const path = temporaryFile("a;=b.hex", "080001");
    expect((await routewire(["decode", path, path, "--csv"])).out).toContain("a;'=b.hex");
  });
});
