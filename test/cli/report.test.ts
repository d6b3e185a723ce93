import { describe, expect, it } from "vitest";
import { captureOf, HEARD, hello, inOrder, LOST, mesh, routerName, SYMMETRIC, tc } from "../report/support.js";
import { routewire, temporaryFile } from "../support/command.js";

const [A, B] = ["192.0.2.1", "192.0.2.2"];
const input = captureOf([
  { at: 0, sequence: 1, message: hello(A, { links: { [B]: SYMMETRIC } }) },
  { at: 1, message: hello(B, { links: { [A]: HEARD } }) },
  { at: 2, message: tc(B, { networks: ["203.0.113.0/24", "203.0.113.128/25", "198.51.100.0/24"] }) },
  { at: 2.5, sequence: 2, message: hello(A, { links: { [B]: LOST } }) },
]);
const lines = async (...flags) => (await routewire(["report", "-", ...flags], { input })).out.trimEnd().split("\n");

describe("routewire report", () => {
  it("sums up routers, links, networks and findings", async () => {
    const text = (await lines()).join("\n");
    expect(text).toMatch(/^4 packets, \d+ octets in 2\.5 s: 2 routers, 3 networks, 1 finding\n/);
    expect(text).toMatch(/192\.0\.2\.2 +1 +1 +0 +2 +\d+ {2}192\.0\.2\.1 \(one way\)\n/);
    expect(text).toMatch(
      /0 came up, 1 went down.*\n.*\n +4 {2}2027-01-15T08:00:02\.500000Z {2}192\.0\.2\.1 +192\.0\.2\.2 +lost +symmetric/,
    );
    expect(text).toContain("late: 1 x HELLO, from 192.0.2.1\n    frame 4: 192.0.2.1 took 2.5 s to its next HELLO");
  });

  it("stays within two screens for 200 routers, and says where the rest is", async () => {
    const { out } = await routewire(["report", "-"], { input: mesh(20, 10, { seconds: 45 }) });
    expect(out.split("\n").length).toBeLessThan(60);
    expect(out).toContain("... and 176 more: see --show routers");
  });

  it("sums up a ForCES association", async () => {
    const { status, out } = await routewire(["report", "examples/forces.pcap"]);
    expect([status, out]).toEqual([
      0,
      expect.stringMatching(/CE 0x40000001 and FE 1: torn down.*\n +6 requests, 6 answered, 1 failed/),
    ]);
    expect((await routewire(["report", "examples/forces.pcap", "--show", "associations", "--csv"])).out).toContain(
      "\nCE 0x40000001,FE 1,15,1268,6,6,1,0,0,0,0.0125,torn down: Normal",
    );
  });

  it("prints one table, as text or as CSV", async () => {
    expect((await lines("--csv")).map((line) => line.split(",").toSpliced(4, 5).join())).toEqual([
      "originator,hellos,tcs,messages,neighbors,networks,findings",
      "192.0.2.1,2,0,2,0,0,late",
      "192.0.2.2,1,1,2,1,3,",
    ]);
    expect(await lines("--show", "links")).toEqual([
      "originator  neighbor   status  frame  time",
      "192.0.2.1   192.0.2.2  lost        4  2027-01-15T08:00:02.500000Z",
      "192.0.2.2   192.0.2.1  heard       2  2027-01-15T08:00:01.000000Z",
    ]);
    expect((await lines("--show", "changes", "--csv"))[1]).toBe(
      ",1,2027-01-15T08:00:00.000000Z,192.0.2.1,192.0.2.2,symmetric,unknown",
    );
    expect(await lines("--show", "findings")).toEqual([
      "frame 4: late: 192.0.2.1 took 2.5 s to its next HELLO; INTERVAL_TIME was 2 s",
    ]);
    expect((await lines("--show", "findings", "--csv"))[0]).toBe("file,frame,time,kind,originator,finding");
  });

  it.each([
    ["203.0.113.7", ["203.0.113.0/24"]],
    ["203.0.113.0/24", ["203.0.113.0/24", "203.0.113.128/25"]],
    ["192.0.0.0/5", ["198.51.100.0/24"]],
    ["::/0", []],
  ])("says who announces %s", async (prefix, networks) => {
    expect((await lines("--network", prefix)).slice(1).map((line) => line.split(/ +/, 2))).toEqual(
      networks.map((network) => [network, B]),
    );
  });

  it("says so if no router announces a network", async () => {
    const { err } = await routewire(["report", "examples/forces.pcap", "--network", "10.1.0.0/16"]);
    expect(err).toContain("no router announces 10.1.0.0/16");
  });

  it("writes every finding, however many there are", async () => {
    const events = Array.from({ length: 100 }, (_, index) =>
      Array.from({ length: 251 }, (_, round) => ({
        at: 2.2 * round + (round % 5) / 50,
        message: hello(routerName(index)),
      })),
    );
    const input = captureOf(inOrder(...events));
    const { findings, groups } = JSON.parse((await routewire(["report", "-", "--json"], { input })).out);
    expect([findings.filter(({ kind }) => kind === "late").length, groups[0].count]).toEqual([25_000, 25_000]);
    const { out } = await routewire(["report", "-", "--show", "findings", "--csv"], { input });
    expect([out.match(/^file,/gm).length, out.match(/,late,/g).length]).toEqual([1, 25_000]);
  });

  it("groups what is malformed, names files as text, and gives the status that decode gives", async () => {
    const path = temporaryFile("a\x1b[2J.hex", "08\n08\n");
    const { status, out, err } = await routewire(["report", path, "examples/forces.pcap"]);
    expect([status, out.includes("\x1b"), err]).toEqual([1, false, expect.stringContaining("2 malformed")]);
    expect(out).toMatch(/malformed: 2 x the packet ends inside its header.*\n.*a\\u001b\[2J\.hex, frame 1/);
    expect(await routewire(["report", "missing.pcap", "--json"])).toMatchObject({ status: 2, out: "" });
    expect(await routewire(["report", "-", "--network", "10.0.0.0/33"])).toMatchObject({
      status: 2,
      err: expect.stringContaining("/33"),
    });
  });
});
