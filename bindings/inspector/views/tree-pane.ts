// The decoded tree, as a flat list of the unfolded rows. Its keys are those of the ARIA tree pattern.

import { byId, element, numberAt } from "./dom.js";
import type { Outline } from "./outline.js";
import { VirtualRows } from "./virtual-rows.js";

/** More than fits on a line. The strip below the tree has the selected row in full. */
const LONGEST_LINE = 300;
const DEEPEST_INDENT = 24;

export interface TreeEvents {
  select(row: number): void;
  /** With -1 when the pointer leaves. */
  hover(row: number): void;
}

export class TreePane {
  selected = -1;
  private outline: Outline | undefined;
  private unfolded: Uint32Array = new Uint32Array(0);
  private isLit: ((row: number) => boolean) | undefined;
  private readonly tree = byId("tree");
  private readonly rows = new VirtualRows(this.tree, {
    create: (index) => this.create(this.outline as Outline, this.unfolded[index]),
    paint: (item, index) => {
      item.setAttribute("aria-selected", `${index === this.rows.cursor}`);
      item.classList.toggle("lit", this.isLit?.(this.unfolded[index]) ?? false);
    },
  });

  constructor(private readonly events: TreeEvents) {
    this.tree.addEventListener("click", (event) => {
      const row = numberAt(event, "row");
      if (row < 0) return;
      events.select(row);
      if ((event.target as Element).matches(".twisty") || event.detail === 2) this.toggle(row);
    });
    this.tree.addEventListener("pointerover", (event) => events.hover(numberAt(event, "row")));
    this.tree.addEventListener("pointerleave", () => events.hover(-1));
    this.tree.addEventListener("keydown", (event) => {
      if (this.outline && !event.altKey && this.press(this.outline, event.key)) event.preventDefault();
    });
  }

  show(outline: Outline | undefined): void {
    this.outline = outline;
    this.selected = -1;
    this.isLit = undefined;
    this.tree.removeAttribute("aria-activedescendant");
    this.refold();
    this.rows.reveal(0);
  }

  /** Selects a row, unfolds what hides it and scrolls to it. */
  select(row: number): void {
    const { parent, folded } = this.outline as Outline;
    let hidden = false;
    for (let above = parent[row]; above >= 0; above = parent[above]) {
      hidden ||= folded[above] === 1;
      folded[above] = 0;
    }
    this.selected = row;
    if (hidden) this.refold();
    this.rows.cursor = this.unfolded.indexOf(row);
    this.rows.reveal(this.rows.cursor);
    this.rows.repaint();
    this.tree.setAttribute("aria-activedescendant", `row-${row}`);
  }

  light(isLit: ((row: number) => boolean) | undefined): void {
    this.isLit = isLit;
    this.rows.repaint();
  }

  private press({ parent, folded, childCount }: Outline, key: string): boolean {
    const row = this.selected;
    const isOpen = childCount[row] > 0 && !folded[row];
    const index = this.rows.destination(key);
    if (index !== undefined) this.events.select(this.unfolded[index]);
    else if (key === "Enter" || key === " ") this.toggle(row);
    else if (key === "ArrowRight" && isOpen) this.events.select(row + 1);
    else if (key === "ArrowRight" || (key === "ArrowLeft" && isOpen)) this.toggle(row);
    else if (key === "ArrowLeft") this.events.select(Math.max(0, parent[row]));
    else return false;
    return true;
  }

  private toggle(row: number): void {
    if (!this.outline?.childCount[row]) return;
    this.outline.folded[row] ^= 1;
    this.refold();
  }

  private refold(): void {
    this.unfolded = this.outline?.unfolded() ?? new Uint32Array(0);
    this.rows.cursor = this.unfolded.indexOf(this.selected);
    this.rows.reset(this.unfolded.length);
  }

  private create(outline: Outline, row: number): HTMLElement {
    const depth = outline.tree.depth[row];
    const item = element(
      "div",
      {
        role: "treeitem",
        id: `row-${row}`,
        class: outline.kind(row),
        "aria-level": depth + 1,
        "aria-posinset": outline.position[row],
        "aria-setsize": outline.childCount[outline.parent[row]] ?? 1,
        "data-row": row,
      },
      element("span", { class: "twisty", "aria-hidden": "true" }),
      element("span", { class: "label" }, outline.label(row).slice(0, LONGEST_LINE)),
      " ",
      element("span", { class: "text" }, outline.text(row).slice(0, LONGEST_LINE)),
    );
    if (outline.childCount[row] > 0) item.setAttribute("aria-expanded", `${!outline.folded[row]}`);
    item.style.setProperty("--depth", `${Math.min(depth, DEEPEST_INDENT)}`);
    return item;
  }
}
