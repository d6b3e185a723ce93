// The octets, as an ARIA grid with a cursor of its own. Beside them stands their ASCII, which is lit alike.

import { byId, clamp, element, numberAt } from "./dom.js";
import type { Span } from "./outline.js";
import { VirtualRows } from "./virtual-rows.js";

/** A pane narrower than this, in pixels, has 8 octets on a line. */
const ROOM_FOR_16 = 560;

export const enum Damage {
  None,
  Discarded,
  Fault,
}

export interface HexEvents {
  select(offset: number): void;
  /** With -1 when the pointer leaves. */
  hover(offset: number): void;
}

const holds = ([start, end]: Span, offset: number): boolean => start <= offset && offset < end;
const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, "0");

export class HexPane {
  private bytes: Uint8Array = new Uint8Array(0);
  private damage: Uint8Array = this.bytes;
  private selected: readonly Span[] = [];
  private lit: readonly Span[] = [];
  private cursor = 0;
  private width = 16;
  private readonly grid = byId("hex");
  private readonly rows = new VirtualRows(this.grid, {
    create: (line) => this.create(line),
    paint: (row) => this.paint(row),
  });

  constructor(private readonly events: HexEvents) {
    this.grid.addEventListener("click", (event) => this.choose(numberAt(event, "offset")));
    this.grid.addEventListener("pointerover", (event) => events.hover(numberAt(event, "offset")));
    this.grid.addEventListener("pointerleave", () => events.hover(-1));
    this.grid.addEventListener("keydown", (event) => {
      const offset = this.destination(event);
      if (offset === undefined || this.bytes.length === 0) return;
      event.preventDefault();
      this.choose(clamp(offset, 0, this.bytes.length - 1));
    });
    new ResizeObserver(() => {
      const width = this.grid.offsetWidth >= ROOM_FOR_16 ? 16 : 8;
      if (width === this.width || this.grid.offsetWidth === 0) return;
      this.width = width;
      this.layOut();
    }).observe(this.grid);
  }

  /** `damage` has a Damage for each octet. */
  show(bytes: Uint8Array, damage: Uint8Array): void {
    this.bytes = bytes;
    this.damage = damage;
    this.selected = [];
    this.lit = [];
    this.cursor = 0;
    this.layOut();
  }

  /** The first span is the selection's own, and the rest are what it draws on. */
  select(spans: readonly Span[], cursor: number): void {
    this.selected = spans;
    this.lit = [];
    // Where the cursor is at the selection's start, as much of the rest as fits comes into view too.
    if (spans[0]?.[0] === cursor) this.rows.reveal(Math.floor((spans[0][1] - 1) / this.width));
    this.moveCursor(cursor);
  }

  light(spans: readonly Span[]): void {
    this.lit = spans;
    this.rows.repaint();
  }

  private layOut(): void {
    this.rows.reset(Math.ceil(this.bytes.length / this.width));
    this.grid.setAttribute("aria-rowcount", `${this.rows.count}`);
    this.grid.style.setProperty("--octets", `${this.width}`);
    this.moveCursor(this.cursor);
  }

  private choose(offset: number): void {
    if (offset >= 0) this.events.select(offset);
  }

  private moveCursor(offset: number): void {
    this.cursor = clamp(offset, 0, this.bytes.length - 1);
    this.rows.cursor = Math.floor(this.cursor / this.width);
    this.rows.reveal(this.rows.cursor);
    this.rows.repaint();
    this.grid.setAttribute("aria-activedescendant", this.bytes.length > 0 ? `octet-${this.cursor}` : "");
  }

  private destination({ key, ctrlKey, metaKey, altKey }: KeyboardEvent): number | undefined {
    const column = this.cursor % this.width;
    if (altKey) return undefined;
    if (key === "ArrowLeft") return this.cursor - 1;
    if (key === "ArrowRight") return this.cursor + 1;
    if (key === "Enter" || key === " ") return this.cursor;
    if (key === "Home") return ctrlKey || metaKey ? 0 : this.cursor - column;
    if (key === "End") return ctrlKey || metaKey ? Infinity : this.cursor - column + this.width - 1;
    const line = this.rows.destination(key);
    return line === undefined ? undefined : line * this.width + column;
  }

  private create(line: number): HTMLElement {
    const start = line * this.width;
    const octets = element("span", { class: "octets", role: "none" });
    const ascii = element("span", { class: "ascii", "aria-hidden": "true" });
    for (const [column, octet] of this.bytes.subarray(start, start + this.width).entries()) {
      const offset = start + column;
      octets.append(element("span", { role: "gridcell", id: `octet-${offset}`, "data-offset": offset }, hex(octet, 2)));
      const character = octet >= 0x20 && octet < 0x7f ? String.fromCharCode(octet) : "·";
      ascii.append(element("span", { "data-offset": offset }, character));
    }
    const heading = element("span", { role: "rowheader" }, hex(start, this.bytes.length > 0x10000 ? 5 : 4));
    return element("div", { role: "row", "aria-rowindex": line + 1 }, heading, octets, ascii);
  }

  private paint(row: HTMLElement): void {
    for (const cell of row.querySelectorAll<HTMLElement>("[data-offset]")) {
      const offset = Number(cell.dataset.offset);
      const span = this.selected.findIndex((each) => holds(each, offset));
      const classes = [
        span === 0 && "own",
        span > 0 && "drawn-on",
        this.lit.some((each) => holds(each, offset)) && "lit",
        this.damage[offset] === Damage.Discarded && "discarded",
        this.damage[offset] === Damage.Fault && "fault",
        offset === this.cursor && "cursor",
      ];
      const className = classes.filter(Boolean).join(" ");
      if (cell.className !== className) cell.className = className;
      if (cell.id) cell.setAttribute("aria-selected", `${span === 0}`);
    }
  }
}
