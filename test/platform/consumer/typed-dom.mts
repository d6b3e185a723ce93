// The platform's own objects fit the package's declarations, which do not name the DOM's types.

import { createCodec } from "routewire";
import { readCaptureStream } from "routewire/capture";

createCodec({ module: new WebAssembly.Module(new Uint8Array(0)) });
readCaptureStream(new Blob([]).stream());
