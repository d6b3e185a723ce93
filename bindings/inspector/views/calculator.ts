// The time calculator: ranges of hop counts to <time-data> (RFC 5497 §6) and back. Whichever side was edited last
// is the source, and the plot always shows what the octets say, which is what a receiver would get.

import { formatSeconds, isSameTime, parseDuration } from "../../describe/duration.js";
import { hexNumber } from "../../describe/words.js";
import { encodeTimeField } from "../../time/code.js";
import {
  DecodeError,
  decodeTime,
  decodeTimeData,
  encodeTimeData,
  type TimeRange,
  type TimeScale,
  timeAtHop,
} from "../../time/index.js";
import { button, byId, element } from "./dom.js";
import { readScale } from "./forms.js";
import { plotTimes } from "./time-plot.js";

const MAX_HOPS = 255;

/** One line of the table, as typed. */
interface Line {
  hops: string;
  time: string;
}

function readOctets(text: string): Uint8Array {
  const digits = text.replace(/0x|[\s,:]/gi, "");
  if (!/^([0-9a-f]{2})+$/i.test(digits)) throw new RangeError("Write <time-data> as pairs of hex digits.");
  return Uint8Array.from(digits.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
}

function readTime(text: string, scale: TimeScale): number {
  return /^\s*0x[0-9a-f]{1,2}\s*$/i.test(text) ? decodeTime(Number(text), scale) : parseDuration(text);
}

function rounding(asked: number, sent: number): string {
  if (isSameTime(asked, sent)) return "exact";
  return sent === Infinity || asked === 0 ? "up" : `+${Number(((100 * (sent - asked)) / asked).toPrecision(2))}%`;
}

export class Calculator {
  private lines: Line[] = [
    { hops: "2", time: "6s" },
    { hops: "4", time: "19s" },
    { hops: "8", time: "45s" },
    { hops: "255", time: "100s" },
  ];
  private fromOctets = false;
  private readonly form = byId<HTMLFormElement>("calculator");
  private readonly table = byId<HTMLTableSectionElement>("ranges");
  private readonly octets = byId<HTMLInputElement>("time-data");
  private readonly probe = byId<HTMLInputElement>("probe");
  private readonly plot = byId("plot");

  constructor() {
    this.form.addEventListener("submit", (event) => event.preventDefault());
    this.form.addEventListener("input", ({ target }) => {
      if (target === this.octets) this.fromOctets = true;
      else if (this.table.contains(target as Node)) this.fromOctets = false;
      this.update();
    });
    byId("add-range").addEventListener("click", () => {
      const at = this.lines.length - 1;
      const hops = Math.min(MAX_HOPS - 1, 2 * Number(this.lines[at - 1]?.hops) || 1);
      this.lines.splice(at, 0, { hops: `${hops}`, time: this.lines[at].time });
      this.edited();
      this.table.rows[at].querySelector("input")?.focus();
    });
    new ResizeObserver(() => this.update()).observe(this.form);
    this.layOut();
  }

  private edited(): void {
    this.fromOctets = false;
    this.layOut();
    this.update();
  }

  private layOut(): void {
    const rows = this.lines.map((line, at) => {
      const isLast = at === this.lines.length - 1;
      const input = (key: keyof Line, label: string): HTMLElement => {
        const box = element("input", { value: line[key], "aria-label": `${label} of range ${at + 1}` });
        box.disabled = isLast && key === "hops";
        box.addEventListener("input", () => {
          line[key] = box.value;
        });
        return box;
      };
      const remove = (): void => {
        this.lines.splice(at, 1);
        this.edited();
        byId("add-range").focus();
      };
      const remover = isLast ? "" : button({ class: "quiet", "aria-label": `Remove range ${at + 1}` }, remove, "×");
      const cells = [input("hops", "Last hop"), input("time", "Time"), "", "", remover];
      return element("tr", {}, ...cells.map((content) => element("td", {}, content)));
    });
    this.table.replaceChildren(...rows);
  }

  private readLines(scale: TimeScale): TimeRange[] {
    return this.lines.map(({ hops, time }, at) => {
      const least = at === 0 ? 0 : Number(this.lines[at - 1].hops) + 1;
      const maxHops = /^\s*\d+\s*$/.test(hops) ? Number(hops) : -1;
      if (at < this.lines.length - 1 && (maxHops < least || maxHops >= MAX_HOPS)) {
        throw new RangeError(`The last hop of range ${at + 1} must be from ${least} to ${MAX_HOPS - 1}.`);
      }
      const seconds = readTime(time, scale);
      encodeTimeField(seconds, `The time of range ${at + 1}`, scale);
      return { maxHops, seconds };
    });
  }

  private update(): void {
    let complaint = "";
    try {
      this.calculate(readScale(this.form));
    } catch (error) {
      if (!(error instanceof RangeError || error instanceof DecodeError)) throw error;
      complaint = error.message;
    }
    byId("time-complaint").textContent = complaint;
    this.form.classList.toggle("stale", complaint !== "");
  }

  private calculate(scale: TimeScale): void {
    const asked = this.fromOctets ? undefined : this.readLines(scale);
    const bytes = asked ? encodeTimeData(asked, scale) : readOctets(this.octets.value);
    const ranges = decodeTimeData(bytes, scale);
    if (asked) this.octets.value = Array.from(bytes, (octet) => octet.toString(16).padStart(2, "0")).join(" ");
    else {
      // In full, since a time that was rounded up for show would take the next code.
      this.lines = ranges.map(({ maxHops, seconds }) => ({
        hops: `${maxHops}`,
        time: seconds === Infinity ? "infinite" : `${seconds}s`,
      }));
      this.layOut();
    }
    for (const [at, { seconds }] of ranges.entries()) {
      const { cells } = this.table.rows[at];
      const note = element("small", {}, rounding(asked?.[at].seconds ?? seconds, seconds));
      cells[2].replaceChildren(hexNumber(bytes[2 * at], 2));
      cells[3].replaceChildren(formatSeconds(seconds), " ", note);
    }
    const hop = this.probe.valueAsNumber;
    if (!this.probe.validity.valid) throw new RangeError(`A receiver's hop count is from 1 to ${MAX_HOPS}.`);
    byId("probe-time").textContent = formatSeconds(timeAtHop(bytes, hop, scale));
    if (this.plot.clientWidth > 0) this.plot.replaceChildren(plotTimes(ranges, hop, this.plot.clientWidth));
  }
}
