// The topology as one graph for each address family, laid out by d3-force. It draws no random numbers of its own, so a
// capture always looks the same.

import { forceLink, forceManyBody, forceSimulation, forceX, forceY } from "d3-force";
import { parseAddress } from "../../manet/address.js";
import type { Link, Report, Status } from "../../report/types.js";
import type { Graph } from "../protocol.js";

/** More nodes than this make no picture, and take many seconds to place. */
const MOST_NODES = 1000;
const LINK_LENGTH = 40;
const TICKS = 300;

type Edge = Graph["edges"][number];

/** Of what the two ends say of a link, the first of these counts. */
const STATES: readonly (readonly [Status, Edge["state"]])[] = [
  ["symmetric", "up"],
  ["heard", "one-way"],
  ["lost", "down"],
  ["advertised", "up"],
  ["expired", "down"],
  ["withdrawn", "withdrawn"],
];

function edgesOf(links: readonly Link[], indexes: ReadonlyMap<string, number>): Edge[] {
  const edges = new Map<number, Edge>();
  for (const [status, state] of STATES) {
    for (const link of links) {
      const [from, to] = [indexes.get(link.neighbor), indexes.get(link.originator)];
      if (link.status !== status || from === undefined || to === undefined) continue;
      const key = MOST_NODES * Math.min(from, to) + Math.max(from, to);
      if (!edges.has(key)) edges.set(key, { from, to, state });
    }
  }
  return [...edges.values()];
}

/** The hops from one node to each, or -1. */
function hopsFrom(start: number, neighbors: readonly number[][]): number[] {
  const hops = neighbors.map(() => -1);
  hops[start] = 0;
  const queue = [start];
  for (const node of queue) {
    for (const next of neighbors[node]) if (hops[next] < 0) hops[queue[queue.push(next) - 1]] = hops[node] + 1;
  }
  return hops;
}

/**
 * Forces alone leave a large mesh folded over itself. So each connected part starts out flat, with the hops from two
 * pairs of far-apart nodes as its coordinates.
 */
function unfold(nodes: Graph["nodes"], edges: readonly Edge[]): void {
  const neighbors = nodes.map((): number[] => []);
  for (const { from, to } of edges) {
    neighbors[from].push(to);
    neighbors[to].push(from);
  }
  const placed = new Set<number>();
  for (let first = 0, parts = 0; first < nodes.length; first++) {
    if (placed.has(first)) continue;
    const reach = hopsFrom(first, neighbors);
    const members = [...nodes.keys()].filter((node) => reach[node] >= 0);
    const fromBest = (score: (node: number) => number): number[] =>
      hopsFrom(
        members.reduce((best, node) => (score(node) > score(best) ? node : best)),
        neighbors,
      );
    const west = fromBest((node) => reach[node]);
    const east = fromBest((node) => west[node]);
    const north = fromBest((node) => west[node] + east[node] - Math.abs(west[node] - east[node]));
    const isLine = members.some((node) => west[node] === members.length - 1);
    const south = isLine ? north : fromBest((node) => north[node] - Math.abs(west[node] - east[node]) / 2);
    // Further parts start on a spiral, and a nudge parts the nodes that have the same hops.
    const radius = 2 * LINK_LENGTH * Math.sqrt(parts === 0 ? 0 : placed.size);
    for (const node of members) {
      nodes[node].x = (LINK_LENGTH / 2) * (west[node] - east[node]) + radius * Math.cos(2.4 * parts) + Math.cos(node);
      nodes[node].y = (LINK_LENGTH / 2) * (north[node] - south[node]) + radius * Math.sin(2.4 * parts) + Math.sin(node);
      placed.add(node);
    }
    parts++;
  }
}

/** Turns the nodes about their center until they lie along the x axis, with the first on the left. */
function turnFlat(nodes: Graph["nodes"]): void {
  const sum = (term: (node: Graph["nodes"][number]) => number): number =>
    nodes.reduce((all, node) => all + term(node), 0);
  const [midX, midY] = [sum(({ x }) => x) / nodes.length, sum(({ y }) => y) / nodes.length];
  const angle =
    Math.atan2(
      2 * sum(({ x, y }) => (x - midX) * (y - midY)),
      sum(({ x, y }) => (x - midX) ** 2 - (y - midY) ** 2),
    ) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const turned = nodes.map(({ x, y }) => [(x - midX) * cos + (y - midY) * sin, (y - midY) * cos - (x - midX) * sin]);
  const [flipX, flipY] = turned[0].map((value) => (value > 0 ? -1 : 1));
  for (const [index, [x, y]] of turned.entries()) Object.assign(nodes[index], { x: flipX * x, y: flipY * y });
}

function layOut(nodes: Graph["nodes"], edges: readonly Edge[]): void {
  unfold(nodes, edges);
  forceSimulation(nodes)
    .force("links", forceLink(edges.map(({ from, to }) => ({ source: from, target: to }))).distance(LINK_LENGTH))
    .force("apart", forceManyBody().strength(-3 * LINK_LENGTH))
    .force("x", forceX().strength(0.02))
    .force("y", forceY().strength(0.02))
    .stop()
    .tick(TICKS);
  turnFlat(nodes);
}

export function graphsOf({ routers, links }: Report): Graph[] {
  const families = new Map<number, Set<string>>();
  const add = (name: string, length: number): void =>
    void families.set(length, (families.get(length) ?? new Set<string>()).add(name));
  for (const { originator, addressLength } of routers) add(originator, addressLength);
  for (const { neighbor } of links) add(neighbor, parseAddress(neighbor).length);
  return [...families].map(([addressLength, names]) => {
    const nodes = [...names].slice(0, MOST_NODES).map((name) => ({ name, x: 0, y: 0 }));
    const edges = edgesOf(links, new Map(nodes.map(({ name }, index) => [name, index])));
    layOut(nodes, edges);
    return { addressLength, nodes, edges, omitted: names.size - nodes.length };
  });
}
