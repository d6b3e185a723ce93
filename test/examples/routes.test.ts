import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";

const MAIN = fileURLToPath(new URL("../../build/examples/routes/main.js", import.meta.url));

test("the example loads 100,000 routes and reads them back as columns", async () => {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [MAIN], { timeout: 100_000 });
  expect(stderr).toBe("");
  expect(stdout.trimEnd().split("\n")).toEqual([
    expect.stringMatching(/^sent 100000 routes in \d\d messages$/),
    // A TLV has room for 4,093 rows of 16 octets. That makes 25 parts, and then the result.
    "read 100000 routes from 26 messages",
    `routes for each next hop:${" 12500".repeat(8)}`,
    // 16 * 99,999 is 0x1869f0.
    "row 99999: 10.24.105.240/28 by hop 7",
  ]);
});
