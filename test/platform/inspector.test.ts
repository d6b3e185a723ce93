// Drives the inspector's frame and its Packets tab as a user would. Offsets are counted from the layouts in the RFCs.

import { spawnSync } from "node:child_process";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { writePcap } from "../../bindings/capture/index.js";
import { createCodec } from "../../bindings/index.js";
import { Session } from "../../bindings/inspector/engine/session.js";
import { fromHex } from "../support/bytes.js";
import { isFirefox } from "./browser.js";
import {
  button,
  drop,
  FILES,
  forces,
  line4,
  page,
  press,
  SELECTED_FRAME,
  soon,
  textOf,
  url,
  useCases,
  useInspector,
  visit,
} from "./inspector-page.js";

useInspector();

const HOSTILE = `<img src=x onerror="document.title='owned'">`;
const item = (text) => page.getByRole("treeitem").filter({ hasText: text });
const octets = (state) =>
  soon(() => page.$$eval(`#hex [role=gridcell].${state}`, (cells) => cells.map((cell) => +cell.dataset.offset)));
const range = (start, end) => Array.from({ length: end - start }, (_, at) => start + at);
const SELECTED_ROW = "#tree [aria-selected=true]";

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
