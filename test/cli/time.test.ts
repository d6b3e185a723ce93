import { expect, it } from "vitest";
import { routewire } from "../support/command.js";

it("routewire time converts both ways and shows the rounding", async () => {
  expect(await routewire(["time", "6s", "0x72", "250ms", "5min"])).toMatchObject({
    status: 0,
    out: `6s     0x64 = 6 s     exact
0x72   0x72 = 20 s
250ms  0x40 = 0.25 s  exact
5min   0x92 = 320 s   rounded up by 20 s (6.67%)
`,
  });
});

it("routewire time takes a scale", async () => {
  const { out } = await routewire(["time", "--c", "1", "--zero", "--infinite", "0", "1", "4e9"]);
  expect(out.split(/\s+/).join(" ")).toBe(
    "0 0x00 = 0 s exact 1 0x01 = 1.125 s rounded up by 0.125 s (12.5%) 4e9 0xff = infinite rounded up ",
  );
  const clamped = await routewire(["time", "--clamp", "inf", "7864320"]);
  expect(clamped.out).toMatch(/3932160 s {2}clamped\n.*clamped by 3932160 s \(50%\)\n$/);
});

it("routewire time names each value that it cannot convert, and converts the rest", async () => {
  const { status, out, err } = await routewire(["time", "0x100", "soon", "50d", "2s"]);
  expect([status, out]).toEqual([2, "2s  0x58 = 2 s  exact\n"]);
  expect(err).toMatch(/0x100 is no time-code.*\n.*"soon" is no duration.*\n.*50d is 4320000: times run from/);
});

it("routewire time calls no last binary digit a rounding, and points 0 s to its option", async () => {
  const { out, err } = await routewire(["time", "--c", "0.1", "0.3", "0"]);
  expect([out, err]).toEqual(["0.3  0x0c = 0.3 s  exact\n", expect.stringContaining("unless zero is set")]);
});
