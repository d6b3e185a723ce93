// The command takes what people type, and names the right call for what it cannot take.

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { routewire, temporaryFile } from "../support/command.js";

const TC = "000103000a000401100172";
const STORED = readFileSync("test/vectors/stored-v1.jsonl", "utf8")
  .trimEnd()
  .split("\n")
  .map((line) => JSON.parse(line));
const RECORD = { packet: { messages: [{ type: 1, tlvs: [{ type: 1, value: "72" }] }] }, file: 'a"}]\\' };
const indented = (value) => JSON.stringify(value, undefined, 2);
const encode = (input) => routewire(["encode"], { input });

describe("encode", () => {
  it.each([
    ["indented records", STORED.map(indented).join("\n")],
    ["an indented array", indented(STORED)],
    ["an array on one line", JSON.stringify(STORED)],
    ["an array with no indentation", indented(STORED).replace(/^ +/gm, "")],
    [
      "arrays in a row, one of them empty",
      `[]${JSON.stringify([STORED.slice(0, 2)])}\r\n${JSON.stringify(STORED.slice(2), undefined, "\t")}`,
    ],
    ["records with nothing between them", STORED.map((each) => JSON.stringify(each)).join("")],
  ])("reads %s", async (_, input) => {
    expect(await encode(input)).toMatchObject({
      status: 0,
      err: "",
      out: readFileSync("test/vectors/stored-v1.hex", "utf8"),
    });
  });

  it.each([
    ["a bad field", indented([RECORD, { packet: { hop: 1 } }, RECORD]), /line 18: packet\."hop"/],
    [
      "a lost brace",
      [indented(RECORD), indented(RECORD).slice(0, -1), indented(RECORD)].join("\n"),
      /line 17: not JSON/,
    ],
    [
      "a line cut after a comma",
      [RECORD, '{"frame":1,', RECORD].map((each) => (each === RECORD ? JSON.stringify(each) : each)).join("\n"),
      /line 2: not JSON/,
    ],
    ["what is no record", JSON.stringify([RECORD, null, RECORD]), /line 1: the line must be an object/],
    [
      "an array that is cut short",
      `\n${indented([RECORD, RECORD]).slice(0, -1)}`,
      /line 2: the input ends inside this array/,
    ],
    [
      "a record past the limit",
      `${indented(RECORD)}\n{\n${` "${"a".repeat(2 ** 23)}",\n`.repeat(3)}}\n${indented(RECORD)}`,
      /line 17: the record is longer than the limit/,
    ],
    [
      "an array past the limit of a line",
      `${indented(RECORD)}\n[${" ".repeat(2 ** 24)}]\n${indented(RECORD)}`,
      /line 17: .*jq -c/,
    ],
  ])("gives one line for %s, and encodes the others", async (_, input, reason) => {
    const { status, out, err } = await encode(input);
    expect([status, out, err.split("\n")]).toEqual([1, `${TC}\n${TC}\n`, [expect.stringMatching(reason), ""]]);
  });
});

describe("a call with no subcommand, and hex as an argument", () => {
  it("decodes a file", async () => {
    const { out } = await routewire(["decode", "examples/forces.pcap", "--json"]);
    expect((await routewire(["examples/forces.pcap", "--json"])).out).toBe(out);
    expect((await routewire(["--backend", "js", "--json", "examples/forces.pcap"])).out).toBe(out);
    expect((await routewire(["missing.pcap"])).err).toBe("missing.pcap: no such file or directory\n");
  });

  it.each([
    [[TC], 1],
    [["decode", `0x${TC}`], 1],
    [["00", "0103000a", "0004", "01100172"], 1],
    [["decode", TC.replace(/..(?!$)/g, "$&:")], 1],
    [[TC, TC], 2],
  ])("decodes %j", async (args, packets) => {
    const { status, out } = await routewire(args);
    expect([status, out.match(/VALIDITY_TIME: 20 s/g).length]).toEqual([0, packets]);
  });

  it("still takes a mistyped subcommand for one, and a short word for a file", async () => {
    expect((await routewire(["reprot", "a.pcap"])).err).toMatch(/unknown command 'reprot'.*Did you mean report/s);
    expect((await routewire(["decode", "cafe"])).err).toContain("cafe: no such file");
  });
});

it.each([
  ["encode", readFileSync("examples/line4.pcap"), "a capture, not JSON: use `routewire decode"],
  ["encode", Buffer.from("0a0d0d0a1c0000004d3c2b1a", "hex"), "a capture, not JSON"],
  ["encode", gzipSync(TC), "gzip"],
  ["encode", `${TC}\n${TC}\n`, "hex, not JSON"],
  ["decode", indented(STORED), "use `routewire encode"],
  ["report", Buffer.from(`\ufeff${JSON.stringify(RECORD)}`, "utf16le"), "use `routewire encode"],
  ["decode", readFileSync("examples/use-cases.xml"), "--lfb FILE"],
  ["inspect", readFileSync("examples/use-cases.xml"), "--lfb FILE"],
])("%s names the right call for a file of another kind (%#)", async (subcommand, content, advice) => {
  const flags = subcommand === "encode" ? ["--pcap"] : [];
  const { status, out, err } = await routewire([subcommand, temporaryFile("input", content), ...flags]);
  expect([status, out, err.split("\n")]).toEqual([2, "", [expect.stringContaining(advice), ""]]);
});

it("every --help has examples, whose flags exist", async () => {
  const { out } = await routewire(["--help"]);
  const subcommands = out.match(/(?<=^ {2})(?!help|routewire)[a-z]+(?= )/gm);
  expect(subcommands).toContain("report");
  const helps = new Map();
  for (const name of subcommands) helps.set(name, (await routewire([name, "--help"])).out.split("\nExamples:\n"));
  for (const examples of [out, ...[...helps.values()].map((parts) => parts[1])]) {
    for (const [, name, rest] of examples.matchAll(/routewire ([a-z]+)([^|\n]*)/g))
      for (const flag of rest.match(/--[\w-]+/g) ?? []) expect(helps.get(name)[0]).toContain(flag);
  }
});
