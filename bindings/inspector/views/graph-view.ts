// Draws a graph that the worker has laid out, to fit the room that there is.

import type { Graph } from "../protocol.js";
import { clamp, shape, tally } from "./dom.js";
import { type Lead, type Routers, saidBy } from "./leads.js";

/** In pixels. */
const CHARACTER = 6.4;
const LINE = 14;
const MARGIN = 30;
const LEAST_FAULTY = 6;
/** A few routers are not spread further than this times the layout's own scale. */
const MOST_ZOOM = 3;

const STATE_WORDS = { up: "hear each other", withdrawn: "are no longer linked in a TC", down: "have lost their link" };

type Box = [left: number, top: number, right: number, bottom: number];

const touch = (a: Box, b: Box): boolean => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];

/** The start that all the names share, up to a separator. */
function sharedStart(names: readonly string[]): string {
  let start = names[0].replace(/[^.:-]*$/, "");
  for (const name of names) while (!name.startsWith(start)) start = start.slice(0, -1).replace(/[^.:-]*$/, "");
  return start;
}

function makeActive(node: SVGElement, label: string, act: () => void): SVGElement {
  node.prepend(shape("title", {}, label));
  node.addEventListener("click", act);
  node.addEventListener("keydown", ({ key }) => key === "Enter" && act());
  return node;
}

/** Returns the picture, and a note on what it leaves out. */
export function drawGraph(
  graph: Graph,
  routers: Routers,
  width: number,
  lead: Lead,
): { svg: SVGElement; note: string } {
  const { nodes, edges, omitted } = graph;
  const [left, top] = [Math.min(...nodes.map(({ x }) => x)), Math.min(...nodes.map(({ y }) => y))];
  const [across, down] = [Math.max(...nodes.map(({ x }) => x)) - left, Math.max(...nodes.map(({ y }) => y)) - top];
  const isCrowded = nodes.length > width / 25;
  const start = isCrowded ? sharedStart(nodes.map(({ name }) => name)) : "";
  const labels = nodes.map(({ name }) => name.slice(start.length));
  const side = Math.max(MARGIN, (CHARACTER * Math.max(...labels.map(({ length }) => length))) / 2);
  const zoom = Math.min(MOST_ZOOM, (width - 2 * side) / across, (isCrowded ? 560 : 260) / down);
  const height = Math.max(160, zoom * down + 2 * MARGIN);
  const places = nodes.map(({ x, y }) => [
    (width - zoom * across) / 2 + zoom * (x - left),
    (height - zoom * down) / 2 + zoom * (y - top) - 4,
  ]);
  const radius = clamp(zoom * 7, 3, 9);

  const svg = shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": "Topology" });
  for (const { from, to, state } of edges) {
    const [[x1, y1], [x2, y2], one, other] = [places[from], places[to], nodes[from].name, nodes[to].name];
    const d = `M${x1} ${y1}L${x2} ${y2}`;
    const edge = shape("g", { class: `edge ${state}` }, shape("path", { class: "reach", d }), shape("path", { d }));
    if (state === "one-way") {
      const transform = `translate(${(x1 + x2) / 2} ${(y1 + y2) / 2}) rotate(${(Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI})`;
      edge.append(shape("polygon", { points: "-5,-4 5,0 -5,4", transform }));
    }
    const words =
      state === "one-way" ? `${other} hears ${one}, but is not heard` : `${one} and ${other} ${STATE_WORDS[state]}`;
    svg.append(makeActive(edge, words, () => lead(saidBy(routers, one, other))));
  }

  const taken = places.map(([x, y]): Box => [x - radius, y - radius, x + radius, y + radius]);
  let unlabelled = 0;
  // A router with findings is labelled first, and stands out in a crowd.
  const findingsOf = (index: number): number => routers.get(nodes[index].name)?.findings.length ?? 0;
  for (const index of [...nodes.keys()].sort((one, other) => findingsOf(other) - findingsOf(one))) {
    const { name } = nodes[index];
    const [[x, y], router, half] = [places[index], routers.get(name), (CHARACTER * (labels[index].length + 1)) / 2];
    const kind = !router
      ? "unknown"
      : router.findings.includes("expired")
        ? "error"
        : router.findings.length > 0
          ? "warning"
          : "";
    // A label goes below its node, or else above it. Where there is no room, it shows under the pointer.
    const boxes = [y + radius, y - radius - LINE].map((at): Box => [x - half, at + 1, x + half, at + LINE - 1]);
    const box = boxes.find((each) => !taken.some((other) => touch(each, other)));
    if (box) taken.push(box);
    else unlabelled++;
    const text = shape("text", { x, y: (box ?? boxes[0])[3] - 1, class: box ? "" : "crowded" }, labels[index]);
    const node = shape(
      "g",
      { class: `node ${kind}`, role: "link", tabindex: 0 },
      shape("circle", { cx: x, cy: y, r: findingsOf(index) > 0 ? Math.max(radius, LEAST_FAULTY) : radius }),
      text,
    );
    const facts = router
      ? [
          tally(router.neighbors.length, "neighbor"),
          tally(router.networks, "network"),
          tally(router.messages, "message"),
          ...router.findings,
        ]
      : ["only named by others"];
    svg.append(makeActive(node, `${name}: ${facts.join(", ")}`, () => lead(saidBy(routers, name))));
  }
  const notes = [
    start && `names begin with ${start}`,
    unlabelled > 0 && "point at a router for its name",
    omitted > 0 && `${omitted.toLocaleString("en")} more are not drawn`,
  ];
  return { svg, note: notes.filter(Boolean).join(" · ") };
}
