// The package by name, for a bundler.

import * as entries from "./entries.mjs";
import { start } from "./run.js";

start(entries, import.meta.url);
