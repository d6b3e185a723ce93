// From claims about addresses to links between routers. A router may name one neighbor by several addresses, on
// several interfaces and in two kinds of message, and the link is as good as the best of the claims that count.

import { Basis, type Claim, type ClaimLog, isUp } from "./claims.js";
import { limitOf } from "./context.js";
import type { Link, LinkChange, Place, Status } from "./types.js";

/** The statuses of a link that is up, the best first. */
const UP: readonly Status[] = ["symmetric", "heard", "advertised"];

export interface Names {
  router(router: number): string;
  /** The router that has an address, or undefined if none is known to. */
  owner(address: number): number | undefined;
  address(address: number): string;
}

interface Pair {
  originator: string;
  neighbor: string;
  basis: Basis;
  /** How many of its claims are in each status of UP. */
  counts: [number, number, number];
  latest: LinkChange | undefined;
}

function pairsOf(claims: readonly Claim[], names: Names): Map<Claim, Pair> {
  const pairs = new Map<number, Pair>();
  const pairOf = new Map<Claim, Pair>();
  for (const claim of claims) {
    const { router, address, basis } = claim;
    if (basis === Basis.Gateway) continue;
    const owner = names.owner(address);
    // OTHER_NEIGHB lists every address of a neighbor, with no sign of which belong together.
    if (owner === router || (owner === undefined && basis === Basis.OtherNeighbor)) continue;
    const key = router + limitOf("routers") * (owner ?? -1 - address);
    let pair = pairs.get(key);
    if (pair === undefined) {
      const neighbor = owner === undefined ? names.address(address) : names.router(owner);
      pair = { originator: names.router(router), neighbor, basis, counts: [0, 0, 0], latest: undefined };
      pairs.set(key, pair);
    }
    pair.basis = Math.min(pair.basis, basis);
    pairOf.set(claim, pair);
  }
  for (const [claim, pair] of pairOf) if (claim.basis !== pair.basis) pairOf.delete(claim);
  return pairOf;
}

function linkOf({ originator, neighbor }: Pair, status: Status, { file, frame, time }: Place): Link {
  return { originator, neighbor, status, file, frame, time };
}

/** The links as they stand at the end, and their changes in the order of time. */
export function resolveLinks(log: ClaimLog, names: Names): { links: Link[]; changes: LinkChange[] } {
  const pairOf = pairsOf(log.claims, names);
  const before = new Map<Claim, Status>();
  const changes: LinkChange[] = [];
  // An expiry is noticed only later. At one moment, what comes up goes first, so that a handover shows no break.
  const order = log.changes.sort(
    (one, other) =>
      one.era - other.era ||
      (one.time ?? one.frame) - (other.time ?? other.frame) ||
      one.frame - other.frame ||
      Number(isUp(other.status)) - Number(isUp(one.status)),
  );
  for (const change of order) {
    const pair = pairOf.get(change.claim);
    if (pair === undefined) continue;
    const [from, to] = [UP.indexOf(before.get(change.claim) ?? "lost"), UP.indexOf(change.status)];
    before.set(change.claim, change.status);
    if (from >= 0) pair.counts[from]--;
    if (to >= 0) pair.counts[to]++;
    const status = UP[pair.counts.findIndex((count) => count > 0)] ?? change.status;
    const was = pair.latest?.status;
    if (status === was || (was !== undefined && !isUp(was) && !isUp(status))) continue;
    // Written out, since an object made by spreading another takes several times the memory.
    const { originator, neighbor } = pair;
    const { file, frame, time } = change;
    const initial = change.initial && was === undefined;
    pair.latest = { originator, neighbor, status, file, frame, time, before: was, initial };
    changes.push(pair.latest);
  }

  // Past the limit of changes, the claims still know how each link ended.
  const rank = ({ status }: Claim): number => (isUp(status) ? UP.indexOf(status as Status) : UP.length);
  const best = new Map<Pair, Claim>();
  for (const [claim, pair] of pairOf) if (rank(claim) <= rank(best.get(pair) ?? claim)) best.set(pair, claim);
  const links = [...best].map(([pair, claim]) => {
    const latest = pair.latest as LinkChange;
    const isCurrent = isUp(claim.status) ? claim.status === latest.status : !isUp(latest.status);
    return isCurrent ? linkOf(pair, latest.status, latest) : linkOf(pair, claim.status as Status, claim.since);
  });
  return { links, changes };
}

/** Pairs of a hearer and whom it hears. A symmetric link shows both, unless the far end's own word is against it. */
export function* whoHearsWhom(links: readonly Link[]): Generator<[string, string]> {
  const spoken = new Map<string, Set<string>>();
  for (const { originator, neighbor, status } of links) {
    if (status !== "withdrawn") spoken.set(originator, (spoken.get(originator) ?? new Set<string>()).add(neighbor));
    if (isUp(status)) yield [originator, neighbor];
  }
  for (const { originator, neighbor, status } of links) {
    if (isUp(status) && status !== "heard" && !spoken.get(neighbor)?.has(originator)) yield [neighbor, originator];
  }
}
