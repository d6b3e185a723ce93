// The Packets tab: opens files through the worker, and keeps the list, the filter, the detail and the status in step.
// New libraries or settings read the capture again, so that the list and the filter see what the tree sees.

import { type Client, coalesce } from "../client.js";
import type { Entry, Settings } from "../protocol.js";
import { Detail } from "./detail.js";
import { button, byId, tally } from "./dom.js";
import { clearNotices, notify, notifyError } from "./notices.js";
import { PacketList } from "./packet-list.js";

async function isLibrary(file: File): Promise<boolean> {
  return /\.xml$/i.test(file.name) || /^\s*</.test(await file.slice(0, 256).text());
}

export type CaptureState = "none" | "loading" | "open";

export class CaptureView {
  private file: File | undefined;
  private libraries: File[] = [];
  private settings: Settings = {};
  /** Counts the loads, so that a late answer about an earlier one is known. */
  private load = 0;
  private loading = false;
  /** The entry to select as soon as it has been read. */
  private awaited: number | undefined;
  private query = "";
  private readonly verdicts = new Map<Entry["verdict"], number>();
  private readonly filter = byId<HTMLInputElement>("filter");
  private readonly progress = byId<HTMLProgressElement>("progress");
  private readonly detail = new Detail();
  private readonly list = new PacketList(() => this.showTree());

  private readonly showTree = coalesce(async (): Promise<void> => {
    const { load, list } = this;
    const tree = await this.client.call("tree", list.selected);
    if (load === this.load) this.detail.show(tree);
  });

  private readonly applyFilter = coalesce(async (): Promise<void> => {
    const { load, list } = this;
    const query = this.filter.value.trim();
    let complaint = "";
    const refuse = ({ message }: Error): Uint32Array => {
      complaint = `${message[0].toUpperCase()}${message.slice(1)}.`;
      return new Uint32Array(0);
    };
    const matches = query === "" ? undefined : await this.client.call("filter", query).catch(refuse);
    if (load !== this.load) return;
    byId("filter-complaint").textContent = complaint;
    this.filter.setAttribute("aria-invalid", `${complaint !== ""}`);
    const isNew = query !== this.query;
    this.query = query;
    list.show(matches, isNew);
    if (isNew) list.select(list.selected);
    this.refresh();
  });

  constructor(
    private readonly client: Client,
    private readonly onState: (state: CaptureState) => void,
  ) {
    this.filter.addEventListener("input", this.applyFilter);
    this.filter.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== "ArrowDown") return;
      event.preventDefault();
      byId("list").focus();
    });
  }

  /** Takes what was dropped or chosen: any number of LFB libraries, and one capture. */
  async take(files: readonly File[]): Promise<void> {
    clearNotices();
    const kinds = await Promise.all(files.map(isLibrary));
    const libraries = files.filter((_, at) => kinds[at]);
    const [capture, ...others] = files.filter((_, at) => !kinds[at]);
    notify(
      "warning",
      others.map(({ name }) => `${name} was not opened: the inspector shows one capture at a time.`),
    );
    const kept = this.libraries.filter(({ name }) => !libraries.some((file) => file.name === name));
    const changed = libraries.length > 0 && (await this.useLibraries([...kept, ...libraries]));
    if (capture) {
      this.filter.value = "";
      await this.open(capture, 0);
    } else if (changed) await this.reopen();
  }

  /** Shows the packets that a filter keeps, with the first of this frame selected. */
  async lead(query: string, frame: number | undefined): Promise<void> {
    this.filter.value = query;
    byId("list").focus();
    await this.applyFilter();
    this.list.selectFrame(frame);
  }

  configure(settings: Settings): Promise<void> {
    this.settings = settings;
    clearNotices();
    return this.reopen();
  }

  private async reopen(): Promise<void> {
    if (this.file) await this.open(this.file, this.list.selected);
  }

  private async useLibraries(files: File[]): Promise<boolean> {
    try {
      notify("warning", await this.client.call("useLibraries", files));
    } catch (error) {
      notifyError(error);
      return false;
    }
    this.libraries = files;
    byId("libraries").replaceChildren(...files.map((file) => this.libraryChip(file)));
    return true;
  }

  private libraryChip(file: File): HTMLElement {
    const label = `Remove the LFB library ${file.name}`;
    const remove = async (): Promise<void> => {
      clearNotices();
      if (await this.useLibraries(this.libraries.filter((other) => other !== file))) await this.reopen();
    };
    return button({ class: "chip", "aria-label": label, title: label }, remove, file.name);
  }

  private async open(file: File, select: number): Promise<void> {
    const load = ++this.load;
    const before = { file: this.file, selected: this.list.selected };
    this.awaited = select;
    this.verdicts.clear();
    this.list.clear();
    this.detail.show(undefined);
    this.setFile(file, true);
    try {
      const opening = this.client.call("open", file, this.settings, ({ entries, share }) => {
        if (load === this.load) this.append(entries, share);
      });
      await this.applyFilter();
      const opened = await opening;
      if (opened === undefined || load !== this.load) return;
      await this.applyFilter();
      if (load !== this.load) return;
      this.setFile(file, false);
      byId("account").textContent = opened.account;
      if (opened.cutShort) notify("warning", [opened.cutShort]);
    } catch (error) {
      if (load !== this.load) return;
      notify("error", [`${file.name}: ${(error as Error).message}`]);
      this.setFile(undefined, false);
      // A stray drop or paste should not cost the capture that was open.
      if (before.file && before.file !== file) await this.open(before.file, before.selected);
    }
  }

  private setFile(file: File | undefined, loading: boolean): void {
    this.file = file;
    this.loading = loading;
    this.onState(loading ? "loading" : file ? "open" : "none");
    this.progress.value = 0;
    this.progress.hidden = !loading;
    this.filter.disabled = file === undefined;
    document.title = file ? `${file.name} · routewire inspector` : "routewire inspector";
    byId("welcome").hidden = file !== undefined;
    byId("panes").hidden = file === undefined;
    for (const id of ["list", "count"]) byId(id).setAttribute("aria-busy", `${loading}`);
    byId("file-name").textContent = file?.name ?? "No capture";
    byId("account").textContent = "";
    this.refresh();
    // What had the focus may just have been hidden.
    if (loading && document.activeElement?.matches("body, #welcome *")) byId("list").focus();
  }

  private append(entries: readonly Entry[], share: number): void {
    for (const { verdict } of entries) this.verdicts.set(verdict, (this.verdicts.get(verdict) ?? 0) + 1);
    this.list.append(entries);
    this.progress.value = share;
    byId("account").textContent = `reading, ${Math.floor(100 * share)}%`;
    if (this.query === "") this.refresh();
    else this.applyFilter();
  }

  private refresh(): void {
    const { list, awaited } = this;
    if (list.selected >= 0) this.awaited = undefined;
    else if (awaited !== undefined && (awaited < list.entries.length || !this.loading)) list.select(awaited);

    const problems = this.verdicts.get("problem") ?? 0;
    const all = tally(list.entries.length, problems > 0 ? "row" : "packet");
    byId("count").textContent = !this.file ? "" : this.query ? `${list.shown.toLocaleString("en")} of ${all}` : all;
    byId("no-rows").hidden = list.shown > 0 || this.loading;
    byId("no-rows").textContent =
      list.entries.length > 0
        ? "No packet matches the filter."
        : "There is no MANET or ForCES traffic here. If it uses other ports, name them under Options.";
    for (const verdict of ["malformed", "warning", "problem"] as const) {
      const number = this.verdicts.get(verdict) ?? 0;
      const only = byId(`only-${verdict}`);
      const words = { malformed: "malformed", warning: "with warnings", problem: "unreadable" }[verdict];
      only.hidden = number === 0;
      only.textContent = `${number.toLocaleString("en")} ${words}`;
      only.setAttribute("aria-pressed", `${this.query === `is:${verdict}`}`);
      only.onclick = () => {
        this.filter.value = this.query === `is:${verdict}` ? "" : `is:${verdict}`;
        this.applyFilter();
      };
    }
  }
}
