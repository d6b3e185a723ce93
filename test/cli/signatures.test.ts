import { describe, expect, it } from "vitest";
import { writePcap } from "../../bindings/capture/index.js";
import { KEY, message, NOW, packet, signed, signedPacket, stamp } from "../sign/support.js";
import { fromHex, hex } from "../support/bytes.js";
import { routewire, temporaryFile } from "../support/command.js";
import { corpusPath, noCorpus } from "../support/corpus.js";

const TEXT = new TextDecoder().decode(KEY);
const ORIGIN = { origin: "04c0000201" };
const WRONG = { key: Uint8Array.of(1) };

/** Decodes packets that 192.0.2.1 sent at NOW. */
async function decode(packets, flags = [], key: string | Uint8Array = KEY) {
  const time = { seconds: NOW, nanoseconds: 0 };
  const input = writePcap(
    packets.map((text) => ({ protocol: "manet", source: "192.0.2.1", time, bytes: fromHex(text) })),
  );
  const result = await routewire(["decode", "-", "--key-file", temporaryFile("key", key), ...flags], { input });
  for (const form of [TEXT, hex(KEY)]) expect(result.out + result.err).not.toContain(form);
  const lines = result.err.match(/frame \d+: .*refused: .*/g) ?? [];
  return { ...result, input, lines, summary: /signatures: (.*)/.exec(result.err)?.[1] };
}

describe("decode --key-file", () => {
  const good = packet("", signed("00", stamp(), ORIGIN) + signed("01"));

  it("counts what is valid, and leaves the JSON as it is", async () => {
    const { status, summary, out, input } = await decode([good], ["--json"]);
    expect([status, summary]).toEqual([0, "2 messages valid, 0 refused"]);
    expect(out).toBe((await routewire(["decode", "-", "--json"], { input })).out);
  });

  it("names each refusal with its frame, its offset and the flag that would mend it", async () => {
    const { status, lines, summary } = await decode([
      packet("", signed("01") + message("01")),
      packet("", signed("01", stamp(), WRONG)),
      packet("", signed("01", "")),
      packet("", signed("01", stamp(), { keyId: "01" })),
      signedPacket(stamp(), message("01"), { keyId: "01" }),
    ]);
    expect(lines).toEqual([
      expect.stringMatching(/^frame 1: offset 76: message refused: it is unsigned/),
      expect.stringMatching(/^frame 2: offset 3: .*does not match[^;]*$/),
      expect.stringMatching(/^frame 3: .*TIMESTAMP.*valid with --olsrd2$/),
      expect.stringMatching(/^frame 4: .*see --key-id$/),
      expect.stringMatching(/^frame 5: .*packet's, see --key-id$/),
    ]);
    expect([status, summary]).toEqual([1, "1 message valid, 5 refused"]);
    expect((await decode([good], ["--olsrd2"])).lines).toEqual([expect.stringMatching(/valid without --olsrd2$/)]);
  });

  it("lets a Packet ICV stand for its messages, but not for a wrong ICV of theirs", async () => {
    const { lines, summary } = await decode([
      signedPacket(stamp(), message("01")),
      signedPacket(stamp(), message("00"), ORIGIN),
      signedPacket(stamp(), message("01") + signed("01"), WRONG),
      signedPacket(stamp(), signed("01", stamp(), WRONG)),
    ]);
    expect(lines).toEqual([
      expect.stringMatching(/^frame 3: packet refused/),
      expect.stringMatching(/^frame 4: offset/),
    ]);
    expect(summary).toBe("2 messages valid, 3 refused");
  });

  it("leaves what is malformed to the decoder", async () => {
    const { status, lines, summary } = await decode(["10", packet("", `0103000500${signed("01")}01030000ffff`)]);
    expect([status, lines, summary]).toEqual([1, [], "1 message valid, 0 refused"]);
  });

  it("measures age from the frame's time, and only on request", async () => {
    const packets = [packet("", signed("01", stamp(NOW - 60)))];
    const statuses = [];
    for (const flags of [[], ["--max-age", "1min"], ["--max-age", "59"]])
      statuses.push((await decode(packets, flags)).status);
    expect(statuses).toEqual([0, 0, 1]);
  });

  it.each(["k1", "0x6B31"])("takes the key id %s", async (id) => {
    expect((await decode([packet("", signed("01", stamp(), { keyId: "6b31" }))], ["--key-id", id])).status).toBe(0);
  });

  it.each([`${TEXT}\n`, `\ufeff${TEXT}\r\n`, Buffer.from(`\ufeff${TEXT}\r\n`, "utf16le")])(
    "takes a line of text for the key: %j",
    async (file) => expect((await decode([good], [], file)).status).toBe(0),
  );

  it.each(["01800a", "fffe80900a00"])("takes the octets %s whole", async (text) => {
    const key = fromHex(text);
    expect((await decode([packet("", signed("01", stamp(), { key }))], [], key)).status).toBe(0);
  });

  it.each([
    [["--key-file", TEXT], KEY, "--key-file: no such file or directory"],
    [[], "\n", "--key-file: the file holds no key"],
    [[], "k".repeat(4097), "--key-file: longer than the limit of 4096 octets"],
    [["--key-id", "0x1"], KEY, "--key-id: 0x must"],
    [["--key-id", "k".repeat(256)], KEY, "--key-id: longer"],
    [["--max-age", "0"], KEY, "--max-age: it must be above 0"],
  ])("refuses a call that cannot work (%#)", async (flags, key, error) => {
    expect(await decode([good], flags, key)).toMatchObject({ status: 2, out: "", err: expect.stringContaining(error) });
  });

  it("refuses the other flags without it", async () => {
    expect(await routewire(["decode", "-", "--olsrd2"])).toMatchObject({
      status: 2,
      err: expect.stringContaining("need --key-file"),
    });
  });

  it.skipIf(noCorpus).each([
    ["signed-line", [], /88 messages valid, 0 refused/],
    ["signed-packets", ["--key-id", "k1"], /[1-9]\d+ messages valid, 0 refused/],
  ])("checks olsrd2's %s", async (name, flags, summary) => {
    const key = temporaryFile("key", "routewire-sample\n");
    const { status, err } = await routewire([
      "decode",
      corpusPath(`signed/${name}.pcap`),
      "--key-file",
      key,
      "--olsrd2",
      ...flags,
    ]);
    expect([status, err]).toEqual([0, expect.stringMatching(summary)]);
  });
});
