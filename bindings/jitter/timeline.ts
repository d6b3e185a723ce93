// A binary min-heap of things that are due, first come first served among equals. Each item knows its place in the
// heap, so it can leave early in O(log n) and no cancelled item lingers.

/** An item's place on a timeline. */
export interface Slot<T> {
  readonly item: T;
  due: number;
  /** How many items were added before this one. */
  readonly order: number;
  /** Its index in the heap, or -1 once it has left. */
  index: number;
}

function precedes(a: Slot<unknown>, b: Slot<unknown>): boolean {
  return a.due < b.due || (a.due === b.due && a.order < b.order);
}

export class Timeline<T> {
  readonly #heap: Slot<T>[] = [];
  #added = 0;

  /** The slot that is due first. */
  get first(): Slot<T> | undefined {
    return this.#heap[0];
  }

  /** The `order` that the next item will get. */
  get nextOrder(): number {
    return this.#added;
  }

  /** Every slot, in the order of arrival. */
  list(): Slot<T>[] {
    return this.#heap.slice().sort((a, b) => a.order - b.order);
  }

  add(item: T, due: number): Slot<T> {
    const slot = { item, due, order: this.#added++, index: this.#heap.length };
    this.#heap.push(slot);
    this.#settle(slot);
    return slot;
  }

  /** Makes a slot due no later than `due`, unless it has left. */
  hurry(slot: Slot<T>, due: number): void {
    if (slot.index < 0 || slot.due <= due) return;
    slot.due = due;
    this.#settle(slot);
  }

  /** Does nothing if the slot has already left. */
  remove(slot: Slot<T>): void {
    if (slot.index < 0) return;
    const last = this.#heap.pop() as Slot<T>;
    if (last !== slot) {
      last.index = slot.index;
      this.#settle(last);
    }
    slot.index = -1;
  }

  /** Moves a slot up or down from its index until the heap is in order again. */
  #settle(slot: Slot<T>): void {
    const heap = this.#heap;
    const swapWith = (other: Slot<T>): void => {
      const vacant = slot.index;
      slot.index = other.index;
      other.index = vacant;
      heap[vacant] = other;
    };
    while (slot.index > 0 && precedes(slot, heap[(slot.index - 1) >> 1])) swapWith(heap[(slot.index - 1) >> 1]);
    for (let left = 2 * slot.index + 1; left < heap.length; left = 2 * slot.index + 1) {
      const child = left + 1 < heap.length && precedes(heap[left + 1], heap[left]) ? heap[left + 1] : heap[left];
      if (!precedes(child, slot)) break;
      swapWith(child);
    }
    heap[slot.index] = slot;
  }
}
