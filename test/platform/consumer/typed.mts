// A strict user of every entry point. It is compiled as an ES module and as CommonJS, and never run.

import { createCodec, createWriter, DecodeError, ErrorCode, type Scan } from "routewire";
import { readCapture, readCaptureStream } from "routewire/capture";
import { decodeMessage, encodeMessage } from "routewire/forces";
import { MessageSchedule } from "routewire/jitter";
import type { createCodec as createJsCodec } from "routewire/js";
import { type LfbType, parseLibrary, tableLayout } from "routewire/lfb";
import { decodePacket, encodePacket, MessageType } from "routewire/manet";
import { makeHello, makeTc, readHello, readTc } from "routewire/olsr";
import { signMessage, verifyMessage } from "routewire/sign";
import { encodeTime, DecodeError as TimeDecodeError } from "routewire/time";

const bytes = new Uint8Array(1);
const codec: ReturnType<typeof createJsCodec> = createCodec({ backend: "auto", shared: true });

export const seconds: Float64Array = codec.decodeTimes(codec.alloc(Uint8Array, 4), { c: 1 });
export const scans: Scan[] = [...codec.scanPackets([bytes])];
export const written: Scan[] = [...codec.scanPackets(createWriter({ effort: "smallest" }).flush())];
export const values: Int32Array[] = scans.map((scan) => scan.addressValues(7, { mask: 0x1000 }));
export const rows = (type: LfbType): number => codec.unpackTable(tableLayout(type), bytes).count;
export const numbers: number[] = [encodeTime(1), MessageType.HELLO, ...Object.values(ErrorCode)];
export const again: Uint8Array[] = [encodePacket(decodePacket(bytes)), encodeMessage(decodeMessage(bytes))];
export const remade = decodePacket(bytes).messages.map((one) => [makeHello(readHello(one)), makeTc(readTc(one))]);
export const reason: string | undefined = verifyMessage(signMessage(bytes, { key: bytes }), { key: bytes }).reason;
export const schedule = new MessageSchedule({ interval: 2, maxJitter: 0.5, send() {} });
export const name: string = parseLibrary("").name;
export const frames: number[] = [readCapture(bytes).summary.frames, readCaptureStream([bytes]).summary.frames];
export const classes: (typeof DecodeError)[] = [DecodeError, TimeDecodeError];

// @ts-expect-error There is no such backend.
createCodec({ backend: "gpu" });
// @ts-expect-error Text is not bytes.
decodePacket("00");
// @ts-expect-error A number is no source.
readCaptureStream(1);
