// The samples are part of the bundle, so that the page needs no right to make requests.

import forces from "../../examples/forces.pcap";
import tour from "../../examples/inspector/tour.hex";
import line4 from "../../examples/line4.pcap";
import useCases from "../../examples/use-cases.xml";

export const SAMPLE_CAPTURES: readonly Uint8Array[] = [line4, forces];

/** The files of a sample, as if they had been dropped on the page. */
export function sampleFiles(name: string): File[] {
  if (name === "olsr") return [new File([line4], "line4.pcap")];
  if (name === "forces") return [new File([forces], "forces.pcap"), new File([useCases], "use-cases.xml")];
  return [new File([tour], "tour.hex")];
}
