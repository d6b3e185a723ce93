import { readFileSync } from "node:fs";
import { check } from "./check.js";
import * as entries from "./entries.mjs";

console.log(JSON.stringify(check(entries, readFileSync("line4.pcap"))));
