// The Overview tab: the topology, the findings, the timeline and the ForCES associations of the open capture. The
// worker works them out when the tab is first shown.

import { someOf } from "../../describe/words.js";
import { associationWords } from "../../report/associations.js";
import { findingText, secondsText } from "../../report/findings.js";
import type { Association, Finding } from "../../report/types.js";
import { type Client, coalesce } from "../client.js";
import type { Graph, Overview } from "../protocol.js";
import type { CaptureState } from "./capture-view.js";
import { button, byId, element, tally } from "./dom.js";
import { drawGraph } from "./graph-view.js";
import { findingQuery, type Lead, type Routers } from "./leads.js";
import { Timeline } from "./timeline.js";

const MOST_ASSOCIATIONS = 200;
const WAITING = {
  none: "Open a capture to see its routers, their timing and the findings.",
  loading: "The capture is being read.",
  open: "The overview is being worked out.",
};

const familyName = (length: number): string => ({ 4: "IPv4", 16: "IPv6" })[length] ?? `${length} octets`;

export class OverviewView {
  private state: CaptureState = "none";
  /** Counts the changes of state, so that a late answer about an earlier capture is known. */
  private version = 0;
  private overview: Overview | undefined;
  private routers: Routers = new Map();
  private graph: Graph | undefined;
  private graphWidth = 0;
  private readonly timeline: Timeline;

  private readonly update = coalesce(async (): Promise<void> => {
    const { version } = this;
    if (this.state !== "open" || this.overview || byId("overview").hidden) return;
    const overview = await this.client.call("overview");
    if (version === this.version) this.show(overview);
  });

  constructor(
    private readonly client: Client,
    private readonly lead: Lead,
  ) {
    this.timeline = new Timeline(lead);
    byId("overview-tab").addEventListener("shown", this.update);
    new ResizeObserver(() => byId("graph").clientWidth !== this.graphWidth && this.drawGraph()).observe(byId("graph"));
  }

  setState(state: CaptureState): void {
    this.state = state;
    this.version++;
    this.overview = undefined;
    byId("no-overview").textContent = WAITING[state];
    byId("no-overview").hidden = false;
    byId("overview-parts").hidden = true;
    this.update();
  }

  private show(overview: Overview): void {
    const { seconds, routers, associations, groups, graphs, notes, leftOut } = overview;
    this.overview = overview;
    this.routers = new Map(routers.map((router) => [router.originator, router]));
    byId("no-overview").hidden = true;
    byId("overview-parts").hidden = false;
    const totals = [
      ...graphs.map(({ addressLength }) => {
        const members = routers.filter((router) => router.addressLength === addressLength).length;
        return `${tally(members, "router")} in ${familyName(addressLength)}`;
      }),
      ...(associations.length > 0 ? [tally(associations.length, "ForCES association")] : []),
      tally(
        groups.reduce((sum, { count }) => sum + count, 0),
        "finding",
      ),
      ...(seconds > 0 ? [secondsText(seconds)] : []),
    ];
    byId("totals").textContent = totals.join(" · ");
    byId("families").replaceChildren(
      ...(graphs.length > 1 ? graphs : []).map((graph) =>
        button({}, () => this.showFamily(graph), familyName(graph.addressLength)),
      ),
    );
    byId("findings").replaceChildren(
      ...groups.map((group) => this.groupOf(group)),
      ...[...(groups.length === 0 ? ["Nothing was found."] : []), ...notes, ...leftOut].map((note) =>
        element("p", { class: "hint" }, note),
      ),
    );
    const more = associations.length - MOST_ASSOCIATIONS;
    byId("associations-card").hidden = associations.length === 0;
    byId("associations").replaceChildren(
      ...associations.slice(0, MOST_ASSOCIATIONS).map((association) => this.associationOf(association)),
      more > 0 ? element("p", { class: "hint" }, `${more} more are in routewire report --show associations.`) : "",
    );
    this.showFamily(graphs[0]);
  }

  private showFamily(graph: Graph | undefined): void {
    const { graphs, tracks, start, end } = this.overview as Overview;
    const shown = tracks.filter(
      ({ originator }) => this.routers.get(originator)?.addressLength === graph?.addressLength,
    );
    for (const [index, node] of [...byId("families").children].entries())
      node.setAttribute("aria-pressed", `${graphs[index] === graph}`);
    byId("topology-card").hidden = graph === undefined;
    byId("timeline-card").hidden = shown.length === 0;
    this.graph = graph;
    this.drawGraph();
    this.timeline.show(shown, this.routers, start, end);
  }

  private drawGraph(): void {
    const width = byId("graph").clientWidth;
    if (this.graph === undefined || width === 0) return;
    const { svg, note } = drawGraph(this.graph, this.routers, width, this.lead);
    this.graphWidth = width;
    byId("graph").replaceChildren(svg);
    byId("graph-note").textContent = note;
  }

  private findingOf(finding: Finding): HTMLElement {
    const act = (): void => this.lead(findingQuery(this.routers, finding), finding.frame);
    return button({ class: "line" }, act, element("b", {}, `Frame ${finding.frame}:`), " ", findingText(finding));
  }

  /** Its worst finding, and the others once it is unfolded. */
  private groupOf({ kind, subject, count, originators, example, findings }: Overview["groups"][number]): HTMLElement {
    const tone = kind === "late" || kind === "unjittered" || kind === "unconfirmed" ? "warning" : "error";
    const who = originators.length > 2 ? `${originators.length.toLocaleString("en")} senders` : someOf(originators);
    const words = `${count.toLocaleString("en")} × ${subject}${who && ` from ${who}`}`;
    const group = element(
      "div",
      { class: "group" },
      element("p", {}, element("b", { class: `pill ${tone}` }, kind), " ", words),
      this.findingOf(example),
    );
    if (count === 1) return group;
    const summary = element("summary", {}, count > findings.length ? `The first ${findings.length}` : `All ${count}`);
    const details = element("details", {}, summary);
    details.addEventListener("toggle", () => details.append(...findings.map((each) => this.findingOf(each))), {
      once: true,
    });
    group.append(details);
    return group;
  }

  private associationOf(association: Association): HTMLElement {
    const { parties, traffic, requests } = associationWords(association);
    const act = (): void => this.lead(`id:0x${association.ce.toString(16)} id:${association.fe}`);
    return button({ class: "line" }, act, element("b", {}, `${parties}:`), ` ${traffic}; ${requests}`);
  }
}
