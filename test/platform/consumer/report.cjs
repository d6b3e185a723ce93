const { readFileSync } = require("node:fs");

const entries = { index: require("routewire") };
for (const name of ["js", "time", "manet", "olsr", "sign", "jitter", "forces", "lfb", "capture"]) {
  entries[name] = require(`routewire/${name}`);
}

import("./check.js").then(({ check }) => console.log(JSON.stringify(check(entries, readFileSync("line4.pcap")))));
