// The examples at the end of each --help.

import type { Command } from "commander";

/** For each command, what an example does and what to type after "routewire". */
const EXAMPLES: Readonly<Record<string, readonly (readonly [string, string])[]>> = {
  routewire: [
    ["Which routers are there, and is anything wrong?", "report mesh.pcap"],
    ["What did this router say?", "decode mesh.pcap --filter from:192.0.2.1 --brief"],
    ["Look through a capture in a web page.", "inspect mesh.pcap"],
    ["With no command, a file or a packet in hex is decoded.", "000103000a000401100172"],
  ],
  report: [
    ["Which routers are there, and who hears whom?", "report mesh.pcap"],
    ["Who announces this network?", "report mesh.pcap --network 203.0.113.0/24"],
    ["When did a link come or go?", "report mesh.pcap --show changes"],
    ["Which times were missed, and which requests failed or got no answer?", "report mesh.pcap --show findings"],
    ["How much does each router send?", "report mesh.pcap --csv > traffic.csv"],
  ],
  decode: [
    ["What did this router say?", "decode mesh.pcap --filter from:192.0.2.1 --brief"],
    ["Which responses report a failure?", "decode forces.pcap --filter result:failed"],
    [
      "Write the packets with a TC to a new capture.",
      "decode mesh.pcap --filter type:tc --json | routewire encode --pcap > tc.pcap",
    ],
    ["Decode one packet.", "decode 000103000a000401100172"],
  ],
  inspect: [["Open a capture, on any free port.", "inspect mesh.pcap --port 0"]],
  encode: [
    [
      "Change every hop limit, and write a new capture.",
      "decode mesh.pcap --json | jq '.packet.messages[].hopLimit = 1' | routewire encode --pcap > new.pcap",
    ],
  ],
  time: [["Convert both ways.", "time 6s 0x72"]],
  jitter: [["Check a choice of jitter for 50 routers.", "jitter --interval 5s --max-jitter 1s --routers 50"]],
  types: [["Declare the types of a library.", "types my-classes.xml > my-classes.ts"]],
};

export function addExamples(program: Command): void {
  for (const command of [program, ...program.commands]) {
    const lines = EXAMPLES[command.name()].map(([purpose, call]) => `  # ${purpose}\n  routewire ${call}`);
    command.addHelpText("after", `\nExamples:\n${lines.join("\n")}`);
  }
}
