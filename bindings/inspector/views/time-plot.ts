// Time against hop count, as steps. The hop axis ends a little past the last change, since nothing changes from
// there to 255. The time axis is logarithmic where the times are far apart, as the codes themselves are.

import type { TimeRange } from "../../time/index.js";
import { shape } from "./dom.js";

const HEIGHT = 380;
const MARGIN = { left: 80, right: 16, top: 28, bottom: 48 };
const MAX_HOPS = 255;

/** Seven digits hold every whole time of the usual scale, and four are enough for the rest. */
function shortSeconds(seconds: number): string {
  return seconds === Infinity ? "∞" : `${Number(seconds.toPrecision(seconds < 1000 ? 4 : 7))} s`;
}

/** 1, 2 or 5 times a power of ten, and at least `least`. */
export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** The ticks, and the height of a time from 0 to 1. An infinite time gets a tick of its own above the rest. */
function timeAxis(times: readonly number[]): { ticks: number[]; height(seconds: number): number } {
  const finite = times.filter((seconds) => seconds > 0 && seconds < Infinity);
  const [least, most] = finite.length > 0 ? [Math.min(...finite), Math.max(...finite)] : [1, 1];
  const ticks: number[] = [];
  let steps: (seconds: number) => number;
  if (most / least > 100) {
    const first = Math.floor(Math.log10(least));
    const zeros = times.includes(0) ? ticks.push(0) : 0;
    for (let power = first; power <= Math.ceil(Math.log10(most)); power++) ticks.push(10 ** power);
    steps = (seconds) => (seconds === 0 ? 0 : zeros + Math.log10(seconds) - first);
  } else {
    const step = roundStep(most / 6);
    for (let tick = 0; tick <= Math.ceil(most / step); tick++) ticks.push(tick * step);
    steps = (seconds) => seconds / step;
  }
  if (times.includes(Infinity)) ticks.push(Infinity);
  return { ticks, height: (seconds) => Math.min(1, steps(seconds) / (ticks.length - 1)) };
}

export function plotTimes(ranges: readonly TimeRange[], probe: number, width: number): SVGElement {
  const lastChange = ranges.at(-2)?.maxHops ?? 0;
  const hops = Math.min(MAX_HOPS, Math.max(8, probe + 1, Math.ceil(1.4 * lastChange) + 1));
  const axis = timeAxis(ranges.map(({ seconds }) => seconds));
  const [left, right, floor] = [MARGIN.left, width - MARGIN.right, HEIGHT - MARGIN.bottom];
  // Each hop count has a slot, with its tick in the middle.
  const x = (hop: number): number => left + ((right - left) * (hop - 0.5)) / hops;
  const y = (seconds: number): number => floor - (floor - MARGIN.top) * axis.height(seconds);
  const text = (name: string, atX: number, atY: number, words: string): SVGElement =>
    shape("text", { class: name, x: atX, y: atY }, words);

  const svg = shape("svg", { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img" });
  for (const tick of axis.ticks) {
    svg.append(shape("path", { class: "rule", d: `M${left} ${y(tick)}H${right}` }));
    svg.append(text("time-tick", left - 10, y(tick) + 4, shortSeconds(tick)));
  }
  const hopStep = roundStep(Math.max(1, (36 * hops) / (right - left)));
  for (let hop = hopStep; hop <= hops; hop += hopStep) svg.append(text("hop-tick", x(hop), floor + 18, `${hop}`));
  svg.append(text("hop-tick", (left + right) / 2, HEIGHT - 6, "hop count at the receiver"));

  const said: string[] = [];
  let from = 1;
  for (const { maxHops, seconds } of ranges) {
    if (maxHops === 0) continue;
    const [start, end, top] = [x(from - 0.5), x(Math.min(maxHops, hops) + 0.5), y(seconds)];
    svg.append(shape("path", { class: "area", d: `M${start} ${floor}V${top}H${end}V${floor}Z` }));
    svg.append(shape("path", { class: "step", d: `M${start} ${top}H${end}` }));
    if (end - start > 44) svg.append(text("value", (start + end) / 2, top - 10, shortSeconds(seconds)));
    if (from <= probe && probe <= maxHops) {
      svg.append(shape("path", { class: "probe", d: `M${x(probe)} ${floor}V${top}` }));
      svg.append(shape("circle", { cx: x(probe), cy: top, r: 5 }));
    }
    said.push(`${shortSeconds(seconds)} up to hop ${maxHops}`);
    from = maxHops + 1;
  }
  svg.setAttribute("aria-label", `Time against hop count: ${said.join(", ")}`);
  return svg;
}
