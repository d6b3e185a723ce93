import type { CaptureSummary, FrameCounts, FrameKind } from "../capture/types.js";
import { count } from "./words.js";

const CLASSES: Readonly<Record<keyof FrameCounts, string>> = {
  delivered: "with MANET or ForCES",
  snapped: "cut by the snap length",
  damaged: "damaged",
  unsupported: "of a link or kind that cannot be read",
  fragments: "with a fragment",
  control: "of SCTP control",
  other: "of other traffic",
};

/** Other traffic can be of very many kinds, and the commonest are enough to know a capture by. */
const OTHER_KINDS = 8;

/** Such as " (TCP: 9, ARP: 2)", with the commonest first. */
function byName(frameClass: keyof FrameCounts, kinds: readonly FrameKind[]): string {
  const own = kinds.filter((kind) => kind.class === frameClass).sort((one, other) => other.frames - one.frames);
  const rest = frameClass === "other" ? own.splice(OTHER_KINDS) : [];
  const parts = own.map(({ name, frames }) =>
    frameClass === "delivered" ? `${frames} in ${name}` : `${name}: ${frames}`,
  );
  if (rest.length > 0) parts.push(`the rest: ${rest.reduce((sum, { frames }) => sum + frames, 0)}`);
  return parts.length === 0 ? "" : ` (${parts.join(", ")})`;
}

/** Accounts for every frame of a capture, such as "19 frames: 17 with MANET or ForCES, 2 of other traffic (ARP: 2)". */
export function accountFor({ frames, classes, kinds = [] }: CaptureSummary): string {
  const names = Object.keys(CLASSES) as (keyof FrameCounts)[];
  const parts = names
    .filter((name) => classes[name] > 0)
    .map((name) => `${classes[name]} ${CLASSES[name]}${byName(name, kinds)}`);
  return frames === 0 ? "0 frames" : `${count(frames, "frame")}: ${parts.join(", ")}`;
}
