// One packet: ties the tree to the hex pane, both ways, and spells out the selected row below them.

import type { Tree } from "../protocol.js";
import { byId, element, tally } from "./dom.js";
import { Damage, HexPane } from "./hex-pane.js";
import { Outline, type Span } from "./outline.js";
import { TreePane } from "./tree-pane.js";

function placeText([start, end]: Span): string {
  if (start === end) return "";
  return end - start === 1 ? `offset ${start}` : `offsets ${start}–${end - 1} · ${tally(end - start, "octet")}`;
}

function damageOf(outline: Outline, errors: readonly number[]): Uint8Array {
  const damage = new Uint8Array(outline.tree.bytes.length);
  for (const row of errors) {
    const [fault, ...lost] = outline.spans(row);
    for (const span of lost) damage.fill(Damage.Discarded, ...span);
    damage.fill(Damage.Fault, ...fault);
  }
  return damage;
}

export class Detail {
  private outline: Outline | undefined;
  private readonly tree = new TreePane({
    select: (row) => this.selectRow(row),
    hover: (row) => this.hex.light(this.spansToLight(row)),
  });
  private readonly hex: HexPane = new HexPane({
    select: (offset) => this.selectOctet(offset),
    hover: (offset) => this.lightRowsOf(offset),
  });

  /** Shows a tree with its first fault selected, if it has one. */
  show(tree: Tree | undefined): void {
    const outline = tree && new Outline(tree);
    const errors = outline?.rowsOf("error") ?? [];
    this.outline = outline;
    this.tree.show(outline);
    this.hex.show(tree?.bytes ?? new Uint8Array(0), outline ? damageOf(outline, errors) : new Uint8Array(0));
    byId("tree-note").textContent = tree ? tally(tree.count, "row") : "";
    byId("hex-note").textContent = tree ? tally(tree.bytes.length, "octet") : "";
    if (outline) this.selectRow(errors[0] ?? outline.rowsOf("warning")[0] ?? 0);
    else byId("selection").replaceChildren();
  }

  private selectRow(row: number, cursor?: number): void {
    const outline = this.outline as Outline;
    const spans = outline.spans(row);
    this.tree.select(row);
    // The frame is all of the octets, and lighting them all would tell nothing.
    this.hex.select(row === 0 ? [] : spans, cursor ?? spans[0][0]);
    byId("selection").replaceChildren(
      element("p", { class: outline.kind(row) }, element("b", {}, outline.label(row)), " ", outline.text(row)),
      element("span", { class: "place" }, placeText(spans[0])),
    );
  }

  private selectOctet(offset: number): void {
    const outline = this.outline as Outline;
    const owner = outline.ownerOf(offset);
    // Of several rows that share the octet, such as the addresses under one Head, the selected one stays so.
    const { selected } = this.tree;
    const stays = selected > 0 && outline.reach(selected, offset) === outline.reach(owner, offset);
    this.selectRow(stays ? selected : owner, offset);
  }

  /** The selected row's octets are marked already. */
  private spansToLight(row: number): Span[] {
    return this.outline && row > 0 && row !== this.tree.selected ? this.outline.spans(row) : [];
  }

  private lightRowsOf(offset: number): void {
    const { outline } = this;
    if (outline === undefined || offset < 0) {
      this.tree.light(undefined);
      this.hex.light([]);
      return;
    }
    const owner = outline.ownerOf(offset);
    const reach = outline.reach(owner, offset);
    this.tree.light((row) => row >= owner && outline.reach(row, offset) === reach);
    this.hex.light(this.spansToLight(owner).filter(([start, end]) => start <= offset && offset < end));
  }
}
