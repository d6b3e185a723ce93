// The Race tab: one card of bars for each workload, drawn again as each round comes in.

import type { Backend } from "../../index.js";
import type { Client } from "../client.js";
import type { Heat, Lane, Standings } from "../protocol.js";
import { SAMPLE_CAPTURES } from "../samples.js";
import { byId, element } from "./dom.js";

export const BACKEND_NAMES: Readonly<Record<Backend, string>> = {
  simd: "WASM SIMD",
  scalar: "WASM scalar",
  js: "JavaScript",
};

const RATE = new Intl.NumberFormat("en", {
  notation: "compact",
  minimumSignificantDigits: 3,
  maximumSignificantDigits: 3,
});

function laneRow({ backend, rate }: Lane, { lanes }: Heat): HTMLElement {
  const bar = element("div", { class: `bar ${backend}` });
  bar.style.width = `${(100 * rate) / Math.max(1, ...lanes.map((lane) => lane.rate))}%`;
  const baseline = lanes.find((lane) => lane.backend === "js")?.rate;
  return element(
    "tr",
    {},
    element("th", { scope: "row" }, BACKEND_NAMES[backend]),
    element("td", { class: "track" }, element("div", {}, bar)),
    element("td", { class: "rate" }, rate > 0 ? RATE.format(rate) : "–"),
    element("td", { class: "ratio" }, baseline ? `${(rate / baseline).toFixed(1)}×` : ""),
  );
}

function heatCard(heat: Heat): HTMLElement {
  const result = heat.agreed
    ? element("table", { "aria-label": heat.title }, ...heat.lanes.map((lane) => laneRow(lane, heat)))
    : element("p", { class: "complaint" }, "The backends gave different results, so they were not timed.");
  return element(
    "section",
    { class: "card" },
    element("h3", {}, heat.title, element("small", {}, `${heat.unit} per second`)),
    element("p", { class: "hint" }, heat.input),
    result,
  );
}

function verdictOf({ heats }: Standings): [string, string] {
  if (heats.some(({ agreed }) => !agreed)) return ["bad", "The backends disagree. That is a bug in routewire."];
  const runners = heats[0].lanes.length;
  if (runners === 1) return ["absent", "Only one backend loads here, so there is nothing to compare it with."];
  return ["good", `${runners === 3 ? "All three" : "Both"} backends gave the same results on every workload.`];
}

function draw(standings: Standings): void {
  const notes = [
    verdictOf(standings),
    ...standings.absent.map(({ backend, reason }) => ["absent", `${BACKEND_NAMES[backend]} is out: ${reason}`]),
  ];
  const verdict = byId("verdict");
  // It is a live region, and would be read out again at every round.
  if (verdict.childElementCount === 0)
    verdict.append(...notes.map(([kind, text]) => element("p", { class: kind }, text)));
  byId<HTMLProgressElement>("race-progress").value = standings.share;
  byId("heats").replaceChildren(...standings.heats.map(heatCard));
}

export function setUpRace(client: Client): void {
  const button = byId("start-race");
  const setRunning = (running: boolean): void => {
    // A disabled button would lose the focus.
    button.setAttribute("aria-disabled", `${running}`);
    button.textContent = running ? "Racing…" : "Race again";
    byId("race-progress").hidden = !running;
  };
  button.addEventListener("click", async () => {
    if (button.getAttribute("aria-disabled") === "true") return;
    setRunning(true);
    byId("verdict").replaceChildren();
    try {
      draw(await client.call("race", SAMPLE_CAPTURES, draw));
    } catch (error) {
      byId("verdict").replaceChildren(element("p", { class: "bad" }, (error as Error).message));
    }
    setRunning(false);
  });
}
