import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { PassThrough, Readable, Writable } from "node:stream";
import { gzipSync } from "node:zlib";
import { describe, expect, it, vi } from "vitest";
import { writePcap } from "../../bindings/capture/index.js";
import { fromHex, hex } from "../support/bytes.js";
import { BACKENDS } from "../support/columns.js";
import { routewire, temporaryFile } from "../support/command.js";
import { corpusPath, noCorpus } from "../support/corpus.js";
import { bareMessage, denseBlock } from "../support/packets.js";

const SAMPLE = "examples/line4.pcap";
const VALID = "00e003000a000401100172";
const HEARTBEAT = "100f00060000000140000001fedcba987654321108000000";
const occurrences = (text, pattern) => text.match(pattern)?.length ?? 0;
const repeated = (times) =>
  Buffer.concat([readFileSync(SAMPLE), ...Array(times - 1).fill(readFileSync(SAMPLE).subarray(24))]);

describe("routewire decode", () => {
  it.each(BACKENDS)("shows every packet, message, address and attribute of the sample on %s", async (backend) => {
    const { status, out, err } = await routewire(["decode", SAMPLE, "--backend", backend]);
    // The counts on which OONF's reader agrees.
    const patterns = [/^frame /gm, /^ {2}(HELLO|TC): /gm, /^ {4}[A-Z]/gm, /^ {6}\S/gm, /^ {8}\S/gm];
    expect([status, ...patterns.map((pattern) => occurrences(out, pattern))]).toEqual([
      0, 699, 1114, 4423, 7030, 15528,
    ]);
    expect(err).toBe(
      `${SAMPLE}: 699 frames: 699 with MANET or ForCES; 699 datagrams through the ${backend} kernel, 0 malformed\n`,
    );
  });

  it("finds the protocol of each hex line, reports what is malformed, and goes on", async () => {
    const input = `${VALID}\n00e003000a000000000000e103000a0004e01001aa\nzz\n${HEARTBEAT.slice(0, -8)}\n${HEARTBEAT}\n`;
    const { status, out, err } = await routewire(["decode", "-"], { input });
    expect(status).toBe(1);
    expect(out).toMatch(
      /VALIDITY_TIME: 20 s.*malformed message: num-addr.*TLV 224: 0xaa.*malformed message.*Heartbeat: from FE 1/s,
    );
    expect(err).toContain("standard input: frame 2 (line 2): offset 7: num-addr must not be 0 (RFC 5444 §5.3)\n");
    expect(err).toMatch(/frame 3 \(line 3\): .*\n/);
    expect(err).toMatch(/5 frames: 4 with MANET or ForCES, 1 damaged; 4 datagrams .* 2 malformed\n$/);
  });

  it("warns of a broken Time TLV, with --json too", async () => {
    const { status, err } = await routewire(["decode", "--json", "-"], { input: `${VALID}\n000103000b00050110025872` });
    expect([status, err]).toEqual([
      0,
      expect.stringMatching(/^standard input: frame 2 \(line 2\): offset 10: warning: time-data must/),
    ]);
  });

  it("prints a tree that is larger than its buffer whole and in order", async () => {
    const { out } = await routewire(["decode", "-"], {
      input: `${`00${hex(bareMessage(denseBlock(255, 60)))}\n`.repeat(2)}${HEARTBEAT}`,
    });
    expect([occurrences(out, /NBR_ADDR_TYPE: none .*\n/g), out.split("\n").at(-3)]).toEqual([
      2 * 255 * 60,
      expect.stringContaining("Heartbeat"),
    ]);
  });

  it("takes a time scale", async () => {
    const input = "00e003000e000800100108011001ff";
    const { out } = await routewire(["decode", "-", "--c", "1ms", "--infinite"], { input });
    expect(out).toContain("INTERVAL_TIME: 0.002 s (0x08)\n    VALIDITY_TIME: infinite (0xff)");
  });

  it("names ForCES data by the built-in classes, and by --lfb", async () => {
    expect((await routewire(["decode", "examples/forces.pcap"])).out).toMatch(
      /path: 7 \(FEState\)\n +FULLDATA: OperEnable \(2\).*path: 4\.5\n/s,
    );
    const { out } = await routewire(["decode", "examples/forces.pcap", "--lfb", "examples/use-cases.xml"]);
    expect(out).toMatch(/path: 4\.5 \(table2\.5\)\n +FULLDATA: Row2\n +j1: 101\n/);
  });

  it("reports a broken or endless library, and a library's defects", async () => {
    const broken = temporaryFile("broken.xml", '<LFBLibrary provides="X">\n<load>\n</LFBLibrary>');
    expect(await routewire(["decode", "-", "--lfb", broken])).toMatchObject({
      status: 2,
      err: expect.stringMatching(/broken\.xml: .*line 3/),
    });
    const huge = temporaryFile("huge.xml", " ".repeat(5e6));
    expect((await routewire(["decode", "-", "--lfb", huge])).err).toMatch(
      /huge\.xml: longer than the limit of 4194304/,
    );
  });

  it.skipIf(noCorpus)("names the corpus's FEPO and FE Object values, and loads libraries in any order", async () => {
    const files = [1, 2, 3].map((number) => corpusPath(`forces/forces${number}.pcap`));
    const libraries = ["LFB", "Type"].flatMap((name) => ["--lfb", corpusPath(`lfb/rfc6956-Base${name}Library.xml`)]);
    const { status, out, err } = await routewire(["decode", ...files, ...libraries]);
    expect([status, occurrences(out, /^frame /gm), occurrences(out, /^==> /gm)]).toEqual([0, 58, 3]);
    expect(out).toMatch(/\(LFBSelectors\)\n +FULLDATA: 23 rows.*does not fit its class.*\(MulticastFEIDs/s);
    expect(err).toMatch(/warning: .*L2PortID/);
  });

  it("goes on to the next file after one that is unusable", async () => {
    const files = [
      "no\x1b[2Jsuch",
      "examples",
      temporaryFile("a.png", fromHex("89504e470d0a1a0a0000000d")),
      temporaryFile("b", gzipSync(VALID)),
    ];
    const { status, out, err } = await routewire(["decode", ...files]);
    expect([status, occurrences(out, /VALIDITY_TIME/g)]).toEqual([2, 1]);
    expect(err).toMatch(/^no\\u001b\[2Jsuch: no such file or directory\nexamples: .*directory\n.*a\.png: /);
  });

  it("reads a file of many chunks, plain or gzipped, as it reads a stream", async () => {
    const input = repeated(3);
    const { out } = await routewire(["decode", "-"], { input });
    for (const content of [input, gzipSync(input)]) {
      expect((await routewire(["decode", temporaryFile("capture", content)])).out === out).toBe(true);
    }
    expect(occurrences(out, /^frame /gm)).toBe(3 * 699);
  });

  it("prints all that comes before a cut, and says so", async () => {
    const { status, out, err } = await routewire(["decode", "-"], { input: readFileSync(SAMPLE).subarray(0, -10) });
    expect([status, occurrences(out, /^frame /gm)]).toEqual([1, 698]);
    expect(err).toMatch(/frame 699: .*(cut|ends)/);
  });

  it("says when there is nothing of ours, and takes other ports", async () => {
    const input = writePcap([{ protocol: "manet", bytes: fromHex(VALID), sourcePort: 700, destinationPort: 698 }]);
    expect(await routewire(["decode", "-"], { input })).toMatchObject({
      status: 0,
      out: "",
      err: expect.stringContaining("no MANET or ForCES traffic"),
    });
    expect((await routewire(["decode", "-", "--manet-port", "698", "--manet-port", "1"], { input })).out).toContain(
      "20 s",
    );
    expect((await routewire(["decode", "-"], { input: input.subarray(0, 24) })).err).toContain("it is empty");
    expect(await routewire(["decode", "-"], { input: input.fill(147, 20, 21) })).toMatchObject({
      status: 2,
      err: expect.stringContaining("link type 147"),
    });
  });

  it("marks a retransmission", async () => {
    const once = writePcap([{ protocol: "forces", bytes: fromHex(HEARTBEAT) }]);
    const { out, err } = await routewire(["decode", "-"], { input: Buffer.concat([once, once.subarray(24)]) });
    expect([occurrences(out, /, retransmission\n/g), err]).toEqual([
      1,
      expect.stringContaining("2 datagrams (1 retransmission)"),
    ]);
  });

  it.each([
    [[]],
    [["decode"]],
    [["decode", "-", "--backend", "gpu"]],
    [["decode", "-", "--manet-port", "70000"]],
    [["decode", "-", "--c", "0"]],
  ])("refuses the call %j with status 2", async (args) =>
    expect(await routewire(args)).toMatchObject({ status: 2, out: "", err: expect.stringMatching(/\w/) }),
  );

  it("gives help and its version on standard output", async () => {
    expect(await routewire(["--version"])).toMatchObject({
      status: 0,
      out: `${JSON.parse(readFileSync("package.json")).version}\n`,
    });
    expect((await routewire(["decode", "--help"])).out).toContain("--lfb <file>");
  });

  it("says why it is not on SIMD", async () => {
    vi.stubGlobal("WebAssembly", undefined);
    const { err } = await routewire(["decode", "-"], { input: VALID }).finally(vi.unstubAllGlobals);
    expect(err).toMatch(/^routewire: using the js kernel: .*no WebAssembly/);
  });

  it("uses colour on a terminal alone, and not under NO_COLOR", async () => {
    const isColoured = async (options) =>
      (await routewire(["decode", "-"], { input: VALID, ...options })).out.includes("\x1b[");
    const terminals = ["stdout"];
    expect(await Promise.all([{ terminals }, {}, { terminals, env: { NO_COLOR: "1" } }].map(isColoured))).toEqual([
      true,
      false,
      false,
    ]);
  });

  it("shows progress on a terminal, and wipes it", async () => {
    const { err } = await routewire(["decode", "--json", temporaryFile("long", repeated(12))], {
      terminals: ["stderr"],
    });
    expect(err.split("\r\x1b[K")).toHaveLength(2);
    expect(err.split("\r\x1b[K").at(0)).toMatch(/^\d+ frames, \d+%$/);
    expect(err.split("\r\x1b[K").at(-1)).toMatch(/^\S+long: 8388 frames.*\n$/);
    expect((await routewire(["decode", "-", "--json"], { input: repeated(12), terminals: ["stderr"] })).err).toMatch(
      /^\d+ frames, 2 MiB/,
    );
  });

  it("prints a live stream as it arrives", async () => {
    const [stdin, stdout] = [new PassThrough(), new PassThrough()];
    const running = routewire(["decode", "-"], { stdin, stdout });
    stdin.write(writePcap([{ protocol: "manet", bytes: fromHex(VALID) }]));
    expect(`${await once(stdout, "data")}`).toContain("VALIDITY_TIME: 20 s");
    stdin.end();
    expect((await running).status).toBe(0);
  });

  it("reads no further while its output waits, and reports a write that fails", async () => {
    let pulled = 0;
    const endless = (function* () {
      yield readFileSync(SAMPLE);
      for (; ; pulled++) yield readFileSync(SAMPLE).subarray(24);
    })();
    const write = (_, __, done) => setTimeout(done, 100, new Error("no space left on device"));
    const result = await routewire(["decode", "-"], {
      stdin: Readable.from(endless, { highWaterMark: 1 }),
      stdout: new Writable({ write }),
    });
    expect(result).toMatchObject({ status: 2, err: "routewire: no space left on device\n" });
    expect(pulled).toBeLessThan(3);
  });

  it("ends quietly on a closed pipe", async () => {
    const write = (_, __, done) => done(Object.assign(new Error("write EPIPE"), { code: "EPIPE" }));
    expect(await routewire(["decode", SAMPLE], { stdout: new Writable({ write }) })).toMatchObject({
      status: 0,
      err: "",
    });
    const child = spawn(process.execPath, ["dist/cli.js", "decode", temporaryFile("long", repeated(5))]);
    await once(child.stdout, "data");
    child.stdout.destroy();
    expect(await Promise.all([child.stderr.toArray(), once(child, "close")])).toEqual([[], [0, null]]);
  });
});
