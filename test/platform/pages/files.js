// No bundler and no import map: the package's own files, by URL.

import * as capture from "./node_modules/routewire/dist/capture.js";
import * as forces from "./node_modules/routewire/dist/forces.js";
import * as index from "./node_modules/routewire/dist/index.js";
import * as jitter from "./node_modules/routewire/dist/jitter.js";
import * as js from "./node_modules/routewire/dist/js.js";
import * as lfb from "./node_modules/routewire/dist/lfb.js";
import * as manet from "./node_modules/routewire/dist/manet.js";
import * as olsr from "./node_modules/routewire/dist/olsr.js";
import * as sign from "./node_modules/routewire/dist/sign.js";
import * as time from "./node_modules/routewire/dist/time.js";

export { capture, forces, index, jitter, js, lfb, manet, olsr, sign, time };
