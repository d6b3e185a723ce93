import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";

const MAIN = fileURLToPath(new URL("../../build/examples/failover/main.js", import.meta.url));

test("the example's backup takes over the routes and the subscriptions, and all three end", async () => {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [MAIN], { timeout: 100_000 });
  expect(stderr).toBe("");
  expect(stdout.trimEnd().split("\n")).toEqual([
    "element: associated, primary",
    "primary: committed 20000 routes",
    "primary: events.PHYPortStatusChanged { OperStatus: Up (1) }",
    "primary: stops",
    "element: not-associated, backup",
    "element: associated, backup",
    `backup: events.PrimaryCEDown { LastCEID: ${0x40000001} }`,
    "backup: finds 20000 routes",
    "backup: events.PHYPortStatusChanged { OperStatus: Down (2) }",
    "element: pre-association, backup",
  ]);
});
