// Each router's messages in time, one row for each series. After a message, a bar shows the times that it announced,
// and what the report found is drawn over that.

import { messageName } from "../../describe/manet-values.js";
import type { Track } from "../protocol.js";
import { byId, clamp, element, numberAt, shape } from "./dom.js";
import { type Lead, type Routers, seriesQuery } from "./leads.js";
import { roundStep } from "./time-plot.js";
import { VirtualRows } from "./virtual-rows.js";

const MOST_ROWS_SHOWN = 16;
/** In seconds. */
const SHORTEST_SPAN = 0.5;
/** In pixels: the least room for a label of the axis, and the least width of a finding. */
const TICK_ROOM = 70;
const LEAST_FAULT = 3;

/** Spans of one row as a path. Those that touch are joined, so its size is bounded by the pixels. */
function spansPath(spans: Iterable<[number, number]>, width: number, top: number, bottom: number): string {
  const joined: [number, number][] = [];
  for (const [from, to] of spans) {
    if (!(to > from && to >= 0 && from <= width)) continue;
    const last = joined.at(-1);
    if (last && from >= last[0] && from <= last[1]) last[1] = Math.max(last[1], to);
    else joined.push([from, to]);
  }
  const pixel = (x: number): string => clamp(x, 0, width).toFixed(1);
  return joined.map(([from, to]) => `M${pixel(from)} ${top}H${pixel(to)}V${bottom}H${pixel(from)}Z`).join("");
}

export class Timeline {
  private tracks: readonly Track[] = [];
  private routers: Routers = new Map();
  /** The capture's first time and length, and the length in view, in seconds. */
  private origin = 0;
  private length = 1;
  private span = 1;
  private width = 0;
  private readonly grid = byId("timeline");
  private readonly pan = byId<HTMLInputElement>("pan");
  private readonly rows = new VirtualRows(this.grid, {
    create: (index) => this.create(index),
    paint: (row, index) => row.setAttribute("aria-selected", `${index === this.rows.cursor}`),
  });

  constructor(private readonly lead: Lead) {
    this.pan.addEventListener("input", () => this.draw());
    byId("zoom-in").addEventListener("click", () => this.zoom(1 / 2));
    byId("zoom-out").addEventListener("click", () => this.zoom(2));
    this.grid.addEventListener("click", (event) => {
      const x = event.clientX - byId("axis").getBoundingClientRect().left;
      this.open(numberAt(event, "index"), this.start + (Math.max(0, x) / this.width) * this.span);
    });
    this.grid.addEventListener("keydown", (event) => {
      if (event.key === "Enter") this.open(this.rows.cursor, this.start);
      const index = this.rows.destination(event.key);
      if (index === undefined) return;
      event.preventDefault();
      this.rows.cursor = index;
      this.rows.reveal(index);
      this.rows.repaint();
      this.grid.setAttribute("aria-activedescendant", `track-${index}`);
    });
    new ResizeObserver(() => this.draw()).observe(byId("axis"));
  }

  show(tracks: readonly Track[], routers: Routers, start: number, end: number): void {
    this.tracks = tracks;
    this.routers = routers;
    this.origin = start;
    this.length = Math.max(SHORTEST_SPAN, end - start);
    this.span = this.length;
    this.rows.cursor = -1;
    this.grid.removeAttribute("aria-activedescendant");
    this.grid.style.setProperty("--rows", `${Math.min(tracks.length, MOST_ROWS_SHOWN)}`);
    this.draw();
  }

  private get start(): number {
    return this.origin + this.pan.valueAsNumber * (this.length - this.span);
  }

  /** Keeps the middle of the view where it is. */
  private zoom(factor: number): void {
    const middle = this.start + this.span / 2 - this.origin;
    this.span = clamp(this.span * factor, SHORTEST_SPAN, this.length);
    this.pan.value = `${(middle - this.span / 2) / (this.length - this.span) || 0}`;
    this.draw();
  }

  /** Leads to a row's packets, with the message nearest to a time selected. */
  private open(index: number, time: number): void {
    const track = this.tracks[index];
    if (track === undefined) return;
    const { times, frames } = track;
    const nearest = times.reduce(
      (best, each, at) => (Math.abs(each - time) < Math.abs(times[best] - time) ? at : best),
      0,
    );
    this.lead(seriesQuery(this.routers, track), frames[nearest]);
  }

  private draw(): void {
    const axis = byId("axis");
    this.width = axis.clientWidth;
    if (this.width === 0) return;
    this.pan.hidden = this.span >= this.length;
    const step = roundStep((TICK_ROOM * this.span) / this.width);
    const from = this.start - this.origin;
    const svg = shape("svg", {});
    for (let tick = Math.ceil(from / step); tick * step <= from + this.span; tick++) {
      const x = (this.width * (tick * step - from)) / this.span;
      svg.append(shape("path", { d: `M${x + 0.5} 8V28` }));
      if (x + TICK_ROOM / 2 < this.width)
        svg.append(shape("text", { x: x + 4, y: 18 }, `${Number((tick * step).toFixed(3))} s`));
    }
    axis.replaceChildren(svg);
    this.rows.reset(this.tracks.length);
  }

  private create(index: number): HTMLElement {
    const { width, start, span } = this;
    const { originator, type, source, times, intervals, validities, faults } = this.tracks[index];
    const x = (time: number): number => (width * (time - start)) / span;
    const layer = (name: string, spans: [number, number][], top: number, bottom: number): SVGElement =>
      shape("path", { class: name, d: spansPath(spans, width, top, bottom) });
    // The next message replaces what one announced.
    const announced = (seconds: number[]): [number, number][] =>
      times.map((time, at) => [x(time), x(Math.min(time + seconds[at], times[at + 1] ?? Infinity))]);
    const missed = (kind: string): [number, number][] =>
      faults
        .filter((fault) => fault.kind === kind)
        .map(({ time = 0, seconds, announced = 0, previousFrame }) => {
          const end = previousFrame === undefined ? time + seconds : time;
          return [Math.min(x(end - seconds + announced), x(end) - LEAST_FAULT), x(end)];
        });
    const picture = shape(
      "svg",
      {},
      layer("validity", announced(validities), 10, 14),
      layer("interval", announced(intervals), 8, 16),
      layer(
        "message",
        times.map((time) => [x(time), x(time) + 1]),
        5,
        19,
      ),
      layer("late", missed("late"), 8, 16),
      layer("expired", missed("expired"), 8, 16),
    );
    const isFirst = this.tracks[index - 1]?.originator !== originator;
    const kinds = [...new Set(faults.map(({ kind }) => kind))].join(", ");
    const what = `${messageName(type)}${source === undefined || source === originator ? "" : ` ${source}`}`;
    const title = `${originator} ${what}${kinds && `: ${kinds}`}`;
    return element(
      "div",
      { role: "row", id: `track-${index}`, class: isFirst ? "first" : "", "data-index": index, title },
      element("span", { role: "rowheader" }, element("b", {}, originator), " ", what),
      element("span", { role: "gridcell", "aria-label": `${times.length} messages${kinds && `, ${kinds}`}` }, picture),
    );
  }
}
