// The inspector's server. Every request goes to a server that the test started, on the loopback address.

import { readFileSync, rmSync } from "node:fs";
import { request } from "node:http";
import { pathToFileURL } from "node:url";
import { describe, expect, it, onTestFinished } from "vitest";
import { serveInspector } from "../../bindings/cli/server.js";
import { routewire, temporaryFile } from "../support/command.js";

const SAMPLE = readFileSync("examples/forces.pcap");

function stoppedAtTheEnd() {
  const controller = new AbortController();
  onTestFinished(() => controller.abort());
  return controller.signal;
}

const serve = async (capture, port = 0) =>
  (await serveInspector(pathToFileURL("dist/inspector/"), capture, port, stoppedAtTheEnd())).address();

/** Unlike fetch, this sends the path and the Host as they are given. */
function get(port, path, options = {}) {
  return new Promise((resolve, reject) => {
    const answered = async (response) =>
      resolve({
        status: response.statusCode,
        headers: response.headers,
        body: Buffer.concat(await response.toArray()),
      });
    request({ host: "127.0.0.1", port, path, agent: false, ...options }, answered)
      .on("error", reject)
      .end();
  });
}

describe("the server", () => {
  it("listens on loopback, gives the page and the one file, and takes nothing", async () => {
    const path = temporaryFile("a.pcap", SAMPLE);
    const { address, port } = await serve({ name: '"><b>$&.pcap', content: path });
    const { body, headers } = await get(port, "/capture");
    expect([address, body.equals(SAMPLE), headers["cross-origin-resource-policy"]]).toEqual([
      "127.0.0.1",
      true,
      "same-origin",
    ]);
    const page = `${(await get(port, "/?x")).body}`;
    expect(page).toContain(`connect-src http://127.0.0.1:${port}/capture;`);
    expect(page).toContain('<body data-capture="%22%3E%3Cb%3E%24%26.pcap">');
    expect((await get(port, "/main.js")).status).toBe(200);
    for (const other of ["/../cli.js", "/..%2fcli.js", "/a.pcap", path, "/capture/", "/constructor"])
      expect((await get(port, other)).status).toBe(404);
    expect((await get(port, "/capture", { method: "POST" })).status).toBe(405);
    rmSync(path);
    expect((await get(port, "/capture")).status).toBe(404);
  });

  it("refuses a foreign Host", async () => {
    const { port } = await serve({ name: "a", content: SAMPLE });
    const statusFor = async (host) => (await get(port, "/capture", { headers: { host } })).status;
    for (const host of [
      "example.com",
      `localhost.example.com:${port}`,
      `127.0.0.1.example.com`,
      "localhost:1; script-src *",
      "a@localhost",
    ])
      expect(await statusFor(host)).toBe(403);
    expect(await statusFor("localhost:8080")).toBe(200);
  });

  it("allows the page no request if there is no file", async () => {
    const { port } = await serve(undefined);
    expect([`${(await get(port, "/")).body}`, (await get(port, "/capture")).status]).toEqual([
      expect.stringContaining("connect-src 'none'"),
      404,
    ]);
  });
});

describe("routewire inspect", () => {
  const inspect = (args, input) => routewire(["inspect", ...args], { input, signal: stoppedAtTheEnd() });
  const portOf = ({ out }) => /http:\/\/127\.0\.0\.1:(\d+)\//.exec(out)[1];

  it.each(["examples/forces.pcap", "-"])("serves %s", async (file) => {
    const port = portOf(await inspect([file, "--port", "0"], SAMPLE));
    expect((await get(port, "/capture")).body.equals(SAMPLE)).toBe(true);
  });

  it("takes another port if the usual one is taken, but not in place of one that was asked for", async () => {
    const [first, second] = [portOf(await inspect([])), portOf(await inspect([]))];
    expect(second).not.toBe(first);
    expect(await inspect([second])).toMatchObject({ status: 2, err: expect.stringContaining("EADDRINUSE") });
  });

  it.each([
    ["65536", "a port is a number up to 65535"],
    ["missing.pcap", "missing.pcap: no such file"],
    ["LICENSE", "LICENSE: the input is not pcap"],
  ])("refuses %s", async (word, reason) =>
    expect(await inspect([word])).toMatchObject({ status: 2, out: "", err: expect.stringContaining(reason) }),
  );
});
