// Drives the inspector's other tabs as a user would: the overview, the time calculator and the race.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { describe, expect, onTestFinished, test } from "vitest";
import { createCodec } from "../../bindings/index.js";
import { race } from "../../bindings/inspector/engine/race.js";
import { listWorkloads } from "../../bindings/inspector/engine/workloads.js";
import { mesh } from "../report/support.js";
import { serveFolder } from "./browser.js";
import {
  button,
  drop,
  forces,
  line4,
  page,
  press,
  SELECTED_FRAME,
  soon,
  textOf,
  useInspector,
  visit,
} from "./inspector-page.js";

useInspector();

describe("the overview", () => {
  const overview = () => page.getByRole("tab", { name: "Overview" }).click();
  const filter = () => soon(() => page.getByRole("searchbox").inputValue());

  test("of the file that the command names leads from a router, a link, a message and a finding to its packets", async () => {
    const own = spawn(process.execPath, ["dist/cli.js", "inspect", "examples/line4.pcap", "--port", "0"]);
    onTestFinished(() => own.kill());
    await visit(/http\S+/.exec(await once(own.stdout, "data"))[0]);
    await textOf("#count, #file-name").toBe("699 packets|line4.pcap");
    expect(await page.evaluate(() => fetch("main.js").catch(() => "stopped"))).toBe("stopped");
    await overview();
    await textOf("#graph .node text").toBe("198.51.100.1|198.51.100.2|198.51.100.3|198.51.100.4");
    await button("IPv6").click();
    await page.getByRole("link", { name: /^2001:db8::4/ }).press("Enter");
    await filter().toBe("from:2001:db8::4");
    await overview();
    const { x, y, width, height } = await page.locator("#graph .edge").first().boundingBox();
    await page.mouse.click(x + width / 2, y + height / 2);
    await filter().toBe("from:2001:db8::2,2001:db8::1");

    await overview();
    await button("Zoom in").click();
    await page.getByRole("slider").press("Home");
    await textOf("#axis text").toMatch(/^0 s\|5 s\|/);
    await page.locator("#track-0 svg").click({ position: { x: 1, y: 9 } });
    await filter().toBe("from:2001:db8::1 type:hello source:fe80::ff:fe00:102");
    await textOf(`#count, ${SELECTED_FRAME}`).toBe("44 of 699 packets|1");
    await overview();
    await button(/^Frame 691/).click();
    await filter().toBe("from:198.51.100.4 type:tc");
    await textOf(SELECTED_FRAME).toBe("691");
  });

  test("keeps 200 routers apart and in view, and marks the two at fault", async () => {
    await visit();
    await drop({ "mesh.pcap": mesh(20, 10, { seconds: 45 }) });
    await overview();
    await textOf("#graph :is(.warning, .error) text").toBe("2|200");
    const places = await page.$$eval("#graph circle", (circles) =>
      circles.map(({ cx, cy }) => [cx.baseVal.value, cy.baseVal.value]),
    );
    const { width, height } = await page.locator("#graph svg").boundingBox();
    expect(places.filter(([x, y]) => x > 0 && x < width && y > 0 && y < height)).toHaveLength(200);
    expect(
      places.filter((one) =>
        places.some((other) => other !== one && Math.hypot(one[0] - other[0], one[1] - other[1]) < 10),
      ),
    ).toEqual([]);
    expect([await page.locator("#graph .edge").count(), await page.locator("#graph .down").count()]).toEqual([
      19 * 10 + 20 * 9,
      2,
    ]);
    await page.getByRole("grid", { name: "Timeline" }).press("End");
    expect(await page.locator("#track-199 .expired").getAttribute("d")).toMatch(/^M[^M]+$/);
    expect(await page.locator("#timeline [role=row]").count()).toBeLessThan(50);
  });

  test("leads from a failed ForCES response to it and its request", async () => {
    await visit();
    await button("A ForCES session").click();
    await overview();
    await button(/E_READ_ONLY/).click();
    await textOf("#list [role=gridcell].frame").toBe("5|6");
    await textOf(SELECTED_FRAME).toBe("6");
  });
});

test("the calculator goes from ranges to octets and back, and plots them", async () => {
  await visit();
  await page.getByRole("tab", { name: "Time calculator" }).click();
  const data = page.getByLabel("<time-data> in hex");
  // 2.1 s is 2150.4 C, and the next value up is (1 + 1/8) * 2^11 C: code 8 * 11 + 1.
  await page.getByLabel("Time of range 1").fill("2.1s");
  await button("Remove range 2").click();
  expect(await data.inputValue()).toBe("59 02 7c 08 85");
  await textOf("#ranges tr:first-child td:nth-child(4)").toBe("2.25 s +7.1%");

  await data.fill("50 03 c0 05 ff");
  await page.getByRole("checkbox", { name: "0xff is infinite" }).check();
  await page.getByLabel("A receiver at hop").click();
  await press("Control+A", "4");
  await textOf("#probe-time").toBe("16384 s");
  await page.getByRole("img", { name: "1 s up to hop 3, 16384 s up to hop 5, ∞ up to hop 255" }).waitFor();
  const [low, middle, high] = await page.$$eval("#plot .step", (steps) => steps.map((step) => step.getBBox().y));
  expect([low > middle, middle > high]).toEqual([true, true]);

  await data.fill("50 03");
  await textOf("#time-complaint").toContain("RFC 5497 §6");
  await page.getByLabel("Last hop of range 2").fill("3");
  await textOf("#time-complaint").toBe("The last hop of range 2 must be from 4 to 254.");
});

test("the calculator calls a time exact although binary cannot hold C", async () => {
  await visit();
  await page.getByRole("tab", { name: "Time calculator" }).click();
  await page.locator("#calculator [name=c]").fill("0.1");
  // (1 + 4/8) * 2^1 * 0.1 s
  await page.getByLabel("Time of range 1").fill("0.3s");
  await textOf("#ranges tr:first-child td:nth-child(4)").toBe("0.3 s exact");
});

describe("the race", () => {
  async function start() {
    await page.getByRole("tab", { name: "Backend race" }).click();
    await button("Start the race").click();
    await button("Race again").waitFor();
    return page.$$eval("#heats .bar", (bars) => bars.filter((bar) => bar.style.width !== "0%").length);
  }

  test("draws three backends on four workloads", async () => {
    await visit();
    expect(await start()).toBe(12);
    await textOf("#verdict p").toBe("All three backends gave the same results on every workload.");
  });

  test("goes on without WASM, on a static host that forbids it", async () => {
    const host = await serveFolder("dist", { "Content-Security-Policy": "script-src 'self' blob:" });
    try {
      await visit(`${host.url}inspector/`);
      await button("A ForCES session").click();
      await textOf("#count, #backend").toBe("15 packets|JavaScript kernel");
      expect(await start()).toBe(4);
      await textOf("#verdict p").toMatch(/^Only one.*\|WASM SIMD is out: .*\|WASM scalar is out: /);
    } finally {
      await host.close();
    }
  });

  test("times no workload on which a backend differs", async () => {
    const spoiled = (options) => {
      const codec = createCodec(options);
      if (options.backend !== "scalar") return codec;
      const scanPackets = codec.scanPackets.bind(codec);
      codec.scanPackets = function* (batch) {
        for (const scan of scanPackets(batch)) {
          scan.addresses.bytes[3] ^= 1;
          yield scan;
        }
      };
      return codec;
    };
    const { heats } = await race(listWorkloads([], [line4, forces]).slice(0, 1), spoiled, () => {});
    expect(heats).toMatchObject([{ agreed: false, lanes: [] }]);
  });
});
