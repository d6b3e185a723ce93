// The list of packets, or of those that match the filter. The selection is an entry, so it outlives a filter.

import type { Entry } from "../protocol.js";
import { byId, element, numberAt } from "./dom.js";
import { VirtualRows } from "./virtual-rows.js";

export class PacketList {
  entries: Entry[] = [];
  selected = -1;
  private matches: Uint32Array | undefined;
  private readonly grid = byId("list");
  private readonly rows = new VirtualRows(this.grid, {
    create: (index) => this.create(index),
    paint: (row, index) => row.setAttribute("aria-selected", `${index === this.rows.cursor}`),
  });

  constructor(private readonly onSelect: () => void) {
    this.grid.addEventListener("click", (event) => this.moveTo(numberAt(event, "index")));
    this.grid.addEventListener("keydown", (event) => {
      const index = this.rows.destination(event.key);
      if (index === undefined) return;
      event.preventDefault();
      this.moveTo(index);
    });
  }

  get shown(): number {
    return this.matches?.length ?? this.entries.length;
  }

  clear(): void {
    this.entries = [];
    this.selected = -1;
    this.grid.classList.remove("addressed");
    this.show(this.matches && new Uint32Array(0));
  }

  append(entries: readonly Entry[]): void {
    for (const entry of entries) this.entries.push(entry);
    if (entries.some(({ source }) => source !== "")) this.grid.classList.add("addressed");
    this.rows.grow(this.shown);
    this.announce();
  }

  /** Shows only these entries, or all. With `scroll`, the selection comes into view, or else the top. */
  show(matches: Uint32Array | undefined, scroll = true): void {
    this.matches = matches;
    this.rows.cursor = this.indexOf(this.selected);
    this.rows.reset(this.shown);
    if (scroll) this.rows.reveal(this.rows.cursor);
    this.announce();
  }

  /** Selects an entry, or the first one shown if that one is not. */
  select(entry: number): void {
    if (this.shown > 0) this.moveTo(Math.max(0, this.indexOf(entry)));
    else if (this.selected >= 0) {
      this.selected = -1;
      this.onSelect();
    }
  }

  /** Selects the first entry shown of a frame, or else the first one shown. */
  selectFrame(frame: number | undefined): void {
    const isWanted = (entry: number): boolean => this.entries[entry].frame === frame;
    this.select(this.matches ? (this.matches.find(isWanted) ?? -1) : this.entries.findIndex((_, at) => isWanted(at)));
  }

  private indexOf(entry: number): number {
    return this.matches?.indexOf(entry) ?? (entry < this.entries.length ? entry : -1);
  }

  private moveTo(index: number): void {
    if (index < 0) return;
    const before = this.selected;
    this.selected = this.matches?.[index] ?? index;
    this.rows.cursor = index;
    this.rows.reveal(index);
    this.rows.repaint();
    this.announce();
    if (this.selected !== before) this.onSelect();
  }

  private announce(): void {
    this.grid.setAttribute("aria-rowcount", `${this.shown + 1}`);
    this.grid.setAttribute("aria-activedescendant", this.rows.cursor < 0 ? "" : `packet-${this.rows.cursor}`);
  }

  private create(index: number): HTMLElement {
    const entry = this.entries[this.matches?.[index] ?? index];
    const cell = (name: string, ...content: (Node | string)[]): HTMLElement =>
      element("span", { role: "gridcell", class: name }, ...content);
    const badge = entry.verdict === "sound" ? "" : element("b", { class: "badge" }, entry.verdict);
    return element(
      "div",
      { role: "row", id: `packet-${index}`, class: entry.verdict, "aria-rowindex": index + 2, "data-index": index },
      cell("frame", `${entry.frame}`),
      cell("when", entry.when),
      cell("source", entry.source),
      cell("destination", entry.destination),
      cell(`protocol ${entry.protocol.toLowerCase()}`, entry.protocol),
      cell("length", entry.protocol ? `${entry.length}` : ""),
      cell("summary", badge, entry.summary),
    );
  }
}
