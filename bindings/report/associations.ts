// A ForCES association in words, for the command and the inspector.

import { endpointText } from "../describe/forces-values.js";
import { count } from "../describe/words.js";
import { secondsText } from "./findings.js";
import type { Association } from "./types.js";

export function associationWords(association: Association): Record<"parties" | "traffic" | "requests", string> {
  const { ce, fe, state, reason, messages, octets, retransmissions, requests, slowest } = association;
  const outcomes = (["answered", "failed", "unanswered", "unconfirmed", "open"] as const)
    .filter((outcome) => association[outcome] > 0)
    .map((outcome) => `${association[outcome]} ${outcome}`);
  const traffic = [count(messages, "message"), count(octets, "octet")];
  if (retransmissions > 0) traffic.push(count(retransmissions, "retransmission"));
  if (slowest !== undefined) outcomes.push(`the slowest answer in ${secondsText(slowest)}`);
  return {
    parties: `${endpointText(ce)} and ${endpointText(fe)}`,
    traffic: `${state}${reason ? ` (${reason})` : ""}; ${traffic.join(", ")}`,
    requests: [count(requests, "request"), ...outcomes].join(", "),
  };
}
