// Knows a file that was given to the wrong subcommand, so that one line can name the right call.

import { startsPcap } from "../capture/files/pcap.js";
import { hasByteOrder, startsPcapng } from "../capture/files/pcapng.js";
import { type Input, InputError } from "./input.js";

type Kind = "capture" | "gzip" | "hex" | "json" | "xml";

const SAMPLE = 256;

function kindOf(head: Uint8Array): Kind | undefined {
  if (startsPcap(head, 0) || (startsPcapng(head) && hasByteOrder(head, 0))) return "capture";
  if (head[0] === 0x1f && head[1] === 0x8b) return "gzip";
  // Without its zeros and its byte-order mark, text starts the same in any encoding.
  const text = String.fromCharCode(
    ...head.subarray(0, SAMPLE).filter((octet) => octet > 0 && octet < 0x80),
  ).trimStart();
  if (/^[\s[]*\{\s*"[a-z_]\w*"\s*:/i.test(text)) return "json";
  if (/^<(\?xml|!--|[a-z][\w:]*[\s>])/i.test(text)) return "xml";
  return /^(0x)?[0-9a-f]{2}([ :]*[0-9a-f]{2}){2}/i.test(text) ? "hex" : undefined;
}

const LIBRARY = "this is XML: for an LFB library, use `routewire decode CAPTURE --lfb FILE` or `routewire types FILE`";
const DECODE = "use `routewire decode FILE`, and add --json for lines that encode takes";

/** For each kind of input that a subcommand wants, what to say of the kinds that it does not. */
const ADVICE: Readonly<Record<"capture" | "json", Partial<Record<Kind, string>>>> = {
  capture: { json: "this is JSON, not a capture: use `routewire encode FILE --pcap` to make it one", xml: LIBRARY },
  json: {
    capture: `this is a capture, not JSON: ${DECODE}`,
    hex: `this is hex, not JSON: ${DECODE}`,
    gzip: `this is gzip data: unpack it if it is JSON; if it is a capture, ${DECODE}`,
    xml: LIBRARY,
  },
};

/** The input's chunks. Throws InputError before the first, if that shows the input to be of another kind. */
export async function* expecting(wanted: keyof typeof ADVICE, { name, chunks }: Input): AsyncGenerator<Uint8Array> {
  let isFirst = true;
  for await (const chunk of chunks) {
    const kind = isFirst ? kindOf(chunk) : undefined;
    const advice = kind && ADVICE[wanted][kind];
    if (advice) throw new InputError(name, new Error(advice));
    isFirst &&= chunk.length === 0;
    yield chunk;
  }
}
