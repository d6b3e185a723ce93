// Drives the built inspector in a browser as a user would. Offsets are counted from the layouts in the RFCs.

import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import type { Browser, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { writePcap } from "../../bindings/capture/index.js";
import { createCodec } from "../../bindings/index.js";
import { race } from "../../bindings/inspector/engine/race.js";
import { Session } from "../../bindings/inspector/engine/session.js";
import { listWorkloads } from "../../bindings/inspector/engine/workloads.js";
import { mesh } from "../report/support.js";
import { fromHex } from "../support/bytes.js";
import { isFirefox, launchBrowser, onPageError, serveFolder } from "./browser.js";

const FILES = ["", "style.css", "icon.svg", "main.js", "worker.js"];
const [line4, forces, useCases] = ["line4.pcap", "forces.pcap", "use-cases.xml"].map((name) =>
  readFileSync(`examples/${name}`),
);
const HOSTILE = `<img src=x onerror="document.title='owned'">`;

let server: ChildProcess;
let browser: Browser;
let page: Page;
let url = "";
let visited = "";
const mishaps = [];

beforeAll(async () => {
  server = spawn(process.execPath, ["dist/cli.js", "inspect", "0"]);
  [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(await once(server.stdout, "data"));
  browser = await launchBrowser();
  page = await browser.newPage({ permissions: ["clipboard-read", "clipboard-write"] });
  page.setDefaultTimeout(30_000);
  onPageError(page, (error) => mishaps.push(error.message));
  page.context().on("request", (request) => {
    const own =
      [...FILES, "capture"].some((name) => request.url() === visited + name) || request.url().startsWith("blob:");
    if (!own || request.method() !== "GET") mishaps.push(`${request.method()} ${request.url()}`);
  });
});

afterAll(async () => {
  server?.kill();
  await browser?.close();
});

/** In every test the page must throw nothing, and ask for nothing but its own files. */
afterEach(() => expect(mishaps.splice(0)).toEqual([]));

async function visit(address = url, viewport = { width: 1200, height: 860 }) {
  visited = address;
  await page.setViewportSize(viewport);
  await page.goto(address);
  await textOf("#backend").toContain("kernel");
}

const soon = (read) => expect.poll(read, { timeout: 30_000, interval: 20 });
const textOf = (selector) => soon(async () => (await page.locator(selector).allTextContents()).join("|"));
const button = (name) => page.getByRole("button", { name }).filter({ visible: true });
const item = (text) => page.getByRole("treeitem").filter({ hasText: text });
const octets = (state) =>
  soon(() => page.$$eval(`#hex [role=gridcell].${state}`, (cells) => cells.map((cell) => +cell.dataset.offset)));
const range = (start, end) => Array.from({ length: end - start }, (_, at) => start + at);
const SELECTED_ROW = "#tree [aria-selected=true]";
const SELECTED_FRAME = "#list [aria-selected=true] .frame";

async function press(...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

function drop(files) {
  const encoded = Object.entries(files).map(([name, bytes]) => [name, Buffer.from(bytes).toString("base64")]);
  return page.evaluate((files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files) dataTransfer.items.add(new File([Uint8Array.fromBase64(text)], name));
    for (const type of ["dragover", "drop"]) {
      document.body.dispatchEvent(new DragEvent(type, { dataTransfer, bubbles: true, cancelable: true }));
    }
  }, encoded);
}

async function openFrame(frame) {
  await page.locator(`#packet-${frame - 1}`).click();
  await textOf("#row-0 .label").toBe(`frame ${frame}`);
}

async function openTour() {
  await visit();
  await button("Times and faults").click();
  await textOf("#row-0 .label").toBe("frame 1");
}

const hex16 = (number) => number.toString(16).padStart(4, "0");
const tlv = (type, value) => `${hex16(type)}${hex16(4 + value.length / 2)}${value}`;
const forcesMessage = (type, body) =>
  `10${type}${hex16(6 + body.length / 8)}0000000140000001000000000000000120400000${body}`;

test("the server gives the page's files", async () => {
  for (const name of FILES) expect((await fetch(url + name)).status).toBe(200);
});

describe("opening", () => {
  test("a gzipped capture by dropping it, with the tree that the command prints", async () => {
    await visit();
    await drop({ "line4.pcap.gz": gzipSync(line4) });
    await textOf("#account").toBe("699 frames: 699 with MANET or ForCES");
    await openFrame(3);
    const printed = spawnSync(process.execPath, ["dist/cli.js", "decode", "examples/line4.pcap"], {
      encoding: "utf8",
      maxBuffer: 1 << 26,
    }).stdout;
    const shown = await page.$$eval("[role=treeitem]", (rows) =>
      rows.map(({ ariaLevel, children: [, label, text] }) => {
        return `${"  ".repeat(ariaLevel - 1)}${label.textContent}${text.textContent && `: ${text.textContent}`}\n`;
      }),
    );
    expect(shown.join("")).toBe(printed.slice(printed.indexOf("frame 3:"), printed.indexOf("frame 4:")));
    const clipped = await page.$$eval(
      ".rows > :last-child > *",
      (rows) => rows.filter((row) => row.scrollHeight > row.clientHeight + 2).length,
    );
    expect(clipped).toBe(0);
  });

  test("hex from the dialog and from the clipboard, with a bad line shown as a problem", async () => {
    await visit();
    await button("Paste hex").click();
    await page.getByRole("textbox").fill("08 00 07\n08 00 0g\n");
    await button("Decode").click();
    await textOf(SELECTED_ROW).toContain("MANET, 3 octets");
    await textOf("#only-problem").toBe("1 unreadable");
    await page.locator("#packet-1").click();
    await textOf("#selection").toContain("bad-hex");

    await page.evaluate(() => navigator.clipboard.writeText("080009"));
    await press("Control+V");
    await textOf("#row-1").toBe("packet sequence 9");
  });

  test("a cut capture says so, and a file that is none leaves the open one", async () => {
    await visit();
    await drop({ "cut.pcap": forces.subarray(0, -10) });
    await button("1 unreadable").click();
    await textOf("#selection").toContain("frame 15 (file-cut)");
    await drop({ "notes.txt": "These are only words." });
    await textOf(".notice p").toContain("notes.txt: the input is not pcap, pcapng or hex text");
    await textOf("#file-name").toBe("cut.pcap");
    await textOf("#count").toBe("15 rows");
  });

  test("traffic on another port, with another C, once the options name them", async () => {
    await visit();
    const bytes = fromHex("00 0003000a 0004 01100108");
    const buffer = Buffer.from(writePcap([{ protocol: "manet", bytes, sourcePort: 999, destinationPort: 999 }]));
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button("Open file").click()]);
    await chooser.setFiles({ name: "odd.pcap", mimeType: "application/octet-stream", buffer });
    await page.getByText("There is no MANET or ForCES traffic here").waitFor();
    await button("Options").click();
    await page.getByLabel("UDP ports").fill("99999");
    await button("Apply").click();
    await textOf("dialog[open] .complaint").toContain("is no port");
    await page.getByLabel("UDP ports").fill("999");
    await page.getByLabel("Time constant C").fill("3s");
    await button("Apply").click();
    await textOf("#row-2").toBe("VALIDITY_TIME 6 s (0x08)");
  });
});

test("the filter finds words, phrases, verdicts and frames, and leaves some out", async () => {
  await openTour();
  const cases = {
    hello: "2|3",
    "HELLO -192.0.2.3": "2",
    '"hop count 2"': "1",
    backupces: "4",
    "is:malformed": "2|5",
    "is:faulty -forces": "2|3",
    "frame:3-4": "3|4",
    ".*": "",
    "type:hello -from:192.0.2.3": "2",
    "type:config backupces": "4",
    "is:malformed -type:tc": "2",
    "": "1|2|3|4|5",
  };
  for (const [query, frames] of Object.entries(cases)) {
    await page.getByRole("searchbox").fill(query);
    await textOf("#list [role=gridcell].frame").toBe(frames);
  }
  await page.getByRole("searchbox").fill("form:192.0.2.1");
  await textOf("#filter-complaint").toContain('"form:192.0.2.1"');
  await page.getByRole("searchbox").fill("frame:1");
  await textOf("#filter-complaint, #count").toBe("1 of 5 packets|");
});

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

describe("the tree and the hex pane", () => {
  test("light each other up, down to one address's share of a multi-value TLV", async () => {
    await openTour();
    // Packet header 3, message header 12, Message TLVs 19, Address Block 9, TLV Block length 2, TLV header 5.
    await item("16 s here").click();
    await octets("own").toEqual([53, 54, 55]);
    await item("2 s at hops 1-2, 8 s").hover();
    await octets("lit").toEqual([50, 51, 52]);
    await item("198.51.100.20").click();
    await octets("own").toEqual([41]);
    await octets("drawn-on").toEqual([37, 38, 39]);

    await page.locator("#octet-38").hover();
    await textOf("#tree .lit .label").toBe("198.51.100.10|198.51.100.20|198.51.100.30");
    // Playwright cannot make a double click in Firefox.
    await (isFirefox() ? item("address block").locator(".twisty").click() : item("address block").dblclick());
    await textOf("#tree .address").toBe("");
    await page.locator("#octet-57").click();
    await textOf(SELECTED_ROW).toBe("VALIDITY_TIME 8 s here (8 s at hops 1-4, 32 s at hops 5-255)");
    await octets("own").toEqual([56, 57, 58]);
  });

  test("light each other up, down to one PATH-DATA level", async () => {
    await openTour();
    await openFrame(4);
    // Header 24, LFBselect 12, SET 4, then a PATH-DATA of 12 that holds two of 20.
    await item("9.0").click();
    await octets("own").toEqual(range(52, 72));
    await page.locator("#octet-83").click();
    await textOf(SELECTED_ROW).toBe("path 9.1 (BackupCEs.1)");
    await page.locator("#octet-51").click();
    await textOf(SELECTED_ROW).toBe("path 9");
    await octets("own").toEqual(range(40, 92));
  });

  test("show a malformed message's offset and rule, and what was lost with it", async () => {
    await openTour();
    await openFrame(2);
    await textOf("#selection p").toMatch(/^malformed message .*index.*\(RFC 5444 §5\.4\.1\), at offset 45$/);
    await octets("fault").toEqual([45]);
    await octets("discarded").toEqual([...range(21, 45), 46, 47]);
  });

  test("hold the largest packets, and draw only what is in view", async () => {
    await visit();
    // 128 addresses with 2,048 TLVs each; then a ForCES message of the greatest length.
    const body = `0000 8080 03c00002 ${Buffer.from(range(0, 128)).toString("hex")} 1000 ${"c800".repeat(2048)}`;
    const manet = `00 0103${hex16(4 + fromHex(body).length)} ${body}`.replaceAll(" ", "");
    const select = (octets) => tlv(0x1000, `0000006300000001${tlv(0x00ff, "ab".repeat(octets - 16))}`);
    const longest = forcesMessage("03", select(65532).repeat(3) + select(65520));
    await drop({ "large.hex": `${manet}\n${longest}\n` });
    await textOf("#tree-note").toBe(`${(3 + 128 + 262_144).toLocaleString("en")} rows`);
    await page.getByRole("tree").press("End");
    await press("ArrowLeft");
    await textOf(SELECTED_ROW).toBe("192.0.2.127 ");
    expect(await page.getByRole("treeitem").count()).toBeLessThan(50);

    await openFrame(2);
    await page.getByRole("grid", { name: "Octets" }).press("Control+End");
    await octets("cursor").toEqual([262_139]);
    await textOf(`${SELECTED_ROW} .label`).toBe("operation 0x00ff");
    expect(await page.locator("#hex [role=row]").count()).toBeLessThan(50);
  });
});

test("the keyboard alone reaches everything, and the focus shows", async () => {
  await visit();
  const focused = () => soon(() => page.evaluate(() => document.activeElement.id));
  const active = () => soon(() => page.evaluate(() => document.activeElement.ariaActiveDescendantElement?.textContent));
  await press("Tab", "Tab", "Tab", "Tab", "Tab", "Enter", "Tab", "Tab", "Tab", "Enter");
  await textOf("#count").toBe("5 packets");
  await press("/", "ArrowDown", "End", "ArrowUp");
  await focused().toBe("list");
  await active().toContain("Config from CE");
  await textOf("#row-0 .label").toBe("frame 4");

  await press("Tab", "ArrowDown");
  expect(await page.getByRole("separator").getAttribute("aria-valuenow")).toBe("41");
  await press("Tab", "ArrowRight", "ArrowDown", "ArrowDown", "ArrowLeft");
  await active().toContain("LFBselect");
  expect(await page.getByRole("treeitem", { level: 3, expanded: false, selected: true }).count()).toBe(1);
  expect(await page.getByRole("treeitem").count()).toBe(4);
  expect(await page.$eval(".tree-pane", (pane) => getComputedStyle(pane, "::after").borderTopWidth)).toBe("2px");

  await press("Tab", "ArrowDown", "ArrowRight");
  await focused().toBe("hex");
  await octets("cursor").toEqual([24 + 16 + 1]);
  await textOf(SELECTED_ROW).toBe("path 9");

  await page.getByRole("tab", { selected: true }).press("ArrowLeft");
  await focused().toBe("race-tab");
  await press("Tab", "Tab");
  await focused().toBe("start-race");
});

describe("an LFB library", () => {
  test("names the open capture's data when dropped, until it is removed; a bad one changes nothing", async () => {
    await visit();
    await drop({ "forces.pcap": forces });
    await openFrame(7);
    await textOf("#row-7").toBe("FULLDATA 0x00000064000000c8");
    await drop({ "use-cases.xml": useCases });
    await textOf("#row-6, #row-8").toBe("path 4.0 (table2.0)|j1 100");
    await drop({ "broken.xml": "<LFBLibrary>" });
    await textOf(".notice p").toMatch(/^broken\.xml: /);
    await textOf("#libraries button").toBe("use-cases.xml");
    await button("Remove the LFB library").click();
    await textOf("#row-6").toBe("path 4.0");
  });

  test("and a packet and a file's name can hold markup, which stays text", async () => {
    await visit();
    const cause = Buffer.from(HOSTILE).toString("hex");
    const result = tlv(0x0110, `0000000100000001${tlv(0x0118, `00000001${cause}`)}`);
    const library = `${useCases}`.replace("<name>UseCases</name>", `<name><![CDATA[${HOSTILE}]]></name>`);
    await drop({
      [`${HOSTILE}.hex`]: forcesMessage("13", tlv(0x1000, `000003e800000001${tlv(3, result)}`)),
      [`${HOSTILE}.xml`]: library,
    });
    await textOf("#row-3").toContain(HOSTILE);
    await item("EXTENDEDRESULT").first().click();
    await textOf("#selection").toContain(JSON.stringify(HOSTILE));
    await textOf("#file-name, #libraries").toBe(`${HOSTILE}.hex|${HOSTILE}.xml`);
    await drop({ [`${HOSTILE}.xml`]: "<" });
    await textOf(".notice").toContain(HOSTILE);
    expect(await page.locator("img:not([src='icon.svg'])").count()).toBe(0);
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

test("the page's policy stops a request even to its own host, from the page and from its worker", async () => {
  await visit();
  const attempt = (address) =>
    fetch(address).then(
      () => "sent",
      () => "stopped",
    );
  expect(await page.evaluate(attempt, url)).toBe("stopped");
  // Playwright cannot reach into a worker in Firefox.
  if (!isFirefox()) expect(await page.workers()[0].evaluate(attempt, url)).toBe("stopped");
});

test("the theme follows the system and the button, and a narrow window needs no sideways scrolling", async () => {
  await page.emulateMedia({ colorScheme: "dark" });
  await visit(url, { width: 360, height: 740 });
  const red = () => page.$eval("body", (body) => Number(/\d+/.exec(getComputedStyle(body).backgroundColor)));
  expect(await red()).toBeLessThan(40);
  await button("Dark theme").click();
  expect(await red()).toBeGreaterThan(220);
  await button("OLSRv2").click();
  await textOf("#count").toBe("699 packets");
  for (const tab of await page.getByRole("tab").all()) {
    await tab.click();
    expect(await page.getByRole("tabpanel").evaluate((panel) => panel.scrollWidth)).toBeLessThanOrEqual(360);
  }
});

test("50,000 packets load with progress, and can be filtered meanwhile and scrolled", async () => {
  await visit();
  const hello = (index) =>
    fromHex(`08${hex16(index)} 00830018 c00002${index % 1000 ? "01" : "63"} 0004 01100172 0280 03c63364 0a14 0000`);
  const capture = writePcap(range(0, 50_000).map((index) => ({ protocol: "manet", bytes: hello(index) })));
  await page.$eval("#progress", (bar) => {
    window.shares = [];
    new MutationObserver(() => bar.hidden || window.shares.push(bar.value)).observe(bar, { attributes: true });
  });
  await drop({ "many.pcap": capture });
  await page.getByRole("searchbox").fill("192.0.2.99");
  await textOf("#count").toBe("50 of 50,000 packets");
  const shares = await page.evaluate(() => window.shares);
  expect(shares.some((share) => share > 0 && share < 1)).toBe(true);

  await press("Enter", "End");
  await textOf(SELECTED_FRAME).toBe("49001");
  await page.getByRole("searchbox").fill("");
  await textOf("#count").toBe("50,000 packets");
  await textOf("#row-1").toBe("packet sequence 49000");
  await page.locator("#list").hover();
  await page.mouse.wheel(0, 100_000);
  await page.locator("#packet-49999").click();
  await textOf("#row-1").toBe("packet sequence 49999");
  expect(await page.locator("#list [role=row]").count()).toBeLessThan(50);
});

test("reading stops after 250,000 packets, and says where", async () => {
  let listed = 0;
  const { cutShort } = await new Session(createCodec()).open(
    new Blob(["080001\n".repeat(250_001)]),
    {},
    ({ entries }) => {
      listed += entries.length;
    },
  );
  expect(listed).toBe(250_000);
  expect(cutShort).toContain("stopped at frame 250001");
});
