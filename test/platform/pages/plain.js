// The package's own files, for a page with no bundler.

import * as entries from "./files.js";
import { start } from "./run.js";

start(entries, import.meta.url);
