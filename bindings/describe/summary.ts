import type { CaptureSummary, FrameCounts } from "../capture/types.js";
import { count } from "./tree.js";

const CLASSES: Readonly<Record<keyof FrameCounts, string>> = {
  delivered: "with MANET or ForCES",
  snapped: "cut by the snap length",
  damaged: "damaged",
  unsupported: "of a link or kind that cannot be read",
  fragments: "with a fragment",
  control: "of SCTP control",
  other: "of other traffic",
};

/** Accounts for every frame of a capture, such as "75 frames: 17 with MANET or ForCES, 58 of SCTP control". */
export function accountFor({ frames, classes }: CaptureSummary): string {
  const names = Object.keys(CLASSES) as (keyof FrameCounts)[];
  const parts = names.filter((name) => classes[name] > 0).map((name) => `${classes[name]} ${CLASSES[name]}`);
  return frames === 0 ? "0 frames" : `${count(frames, "frame")}: ${parts.join(", ")}`;
}
