// A scrolling list of any length, of which only the rows in view exist. The packet list, the tree, the hex pane
// and the timeline stand on it. The row with the cursor always exists, for aria-activedescendant to name.

import { clamp } from "./dom.js";

/** In pixels. The style sheet gets it from here. */
const ROW_HEIGHT = 24;
const SPARE_ROWS = 4;

export interface RowSource {
  create(index: number): HTMLElement;
  /** Brings an existing row up to date with the selection and the highlights. */
  paint(row: HTMLElement, index: number): void;
}

export class VirtualRows {
  count = 0;
  /** The row with the cursor, or -1. */
  cursor = -1;
  private readonly rows = new Map<number, HTMLElement>();
  private readonly body: HTMLElement;
  /** Kept from the last scroll and resize, because asking for them forces a layout. */
  private top = 0;
  private height = 0;

  /** The last child of `viewport` takes the rows. What comes before it is a sticky heading. */
  constructor(
    private readonly viewport: HTMLElement,
    private readonly source: RowSource,
  ) {
    this.body = viewport.lastElementChild as HTMLElement;
    viewport.style.setProperty("--row", `${ROW_HEIGHT}px`);
    const measure = (): void => {
      this.top = viewport.scrollTop;
      this.height = viewport.clientHeight - this.body.offsetTop;
      this.render();
    };
    viewport.addEventListener("scroll", measure, { passive: true });
    new ResizeObserver(measure).observe(viewport);
  }

  /** For when the rows are other rows than before. */
  reset(count: number): void {
    this.rows.clear();
    this.body.replaceChildren();
    this.grow(count);
  }

  /** For when rows were only added at the end. */
  grow(count: number): void {
    this.count = count;
    this.body.style.height = `${count * ROW_HEIGHT}px`;
    this.top = clamp(this.top, 0, count * ROW_HEIGHT - this.height);
    this.render();
  }

  /** Scrolls as little as brings the row into view. */
  reveal(index: number): void {
    const top = index * ROW_HEIGHT;
    this.top = Math.max(0, Math.min(top, Math.max(this.top, top + ROW_HEIGHT - this.height)));
    this.viewport.scrollTop = this.top;
    this.render();
  }

  repaint(): void {
    this.render();
    for (const [index, row] of this.rows) this.source.paint(row, index);
  }

  /** The row to which a key moves the cursor, if it is one that moves it up or down. */
  destination(key: string): number | undefined {
    const page = Math.max(1, Math.floor(this.height / ROW_HEIGHT) - 1);
    const steps: Record<string, number | undefined> = {
      ArrowUp: -1,
      ArrowDown: 1,
      PageUp: -page,
      PageDown: page,
      Home: -Infinity,
      End: Infinity,
    };
    const step = steps[key];
    return step === undefined || this.count === 0 ? undefined : clamp(this.cursor + step, 0, this.count - 1);
  }

  private render(): void {
    const first = Math.max(0, Math.floor(this.top / ROW_HEIGHT) - SPARE_ROWS);
    const end = Math.min(this.count, Math.ceil((this.top + this.height) / ROW_HEIGHT) + SPARE_ROWS);
    const wanted = Array.from({ length: Math.max(0, end - first) }, (_, at) => first + at);
    if (this.cursor >= 0 && this.cursor < this.count && !wanted.includes(this.cursor)) {
      wanted.splice(this.cursor < first ? 0 : wanted.length, 0, this.cursor);
    }
    for (const [index, row] of this.rows) {
      if (wanted.includes(index)) continue;
      row.remove();
      this.rows.delete(index);
    }
    // From the bottom up, so that the document's order is the order on screen.
    let below: HTMLElement | null = null;
    for (const index of wanted.reverse()) {
      let row = this.rows.get(index);
      if (row === undefined) {
        row = this.source.create(index);
        row.style.top = `${index * ROW_HEIGHT}px`;
        this.source.paint(row, index);
        this.rows.set(index, row);
        this.body.insertBefore(row, below);
      }
      below = row;
    }
  }
}
