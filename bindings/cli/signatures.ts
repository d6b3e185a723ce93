// `routewire decode --key-file`: checks the ICVs of a capture. Nothing here may print the key.

import type { Command } from "commander";
import type { Datagram } from "../capture/types.js";
import { readUint16 } from "../common/octets.js";
import { parseDuration } from "../describe/duration.js";
import { count } from "../describe/words.js";
import { Max } from "../manet/fields.js";
import { type Verification, type VerifyOptions, verifyMessage, verifyPacket } from "../sign/index.js";
import { PACKET } from "../sign/levels.js";
import { inFlag } from "./arguments.js";
import { readWhole } from "./input.js";
import type { Io } from "./io.js";

export interface KeyFlags {
  keyFile?: string;
  keyId?: string;
  maxAge?: string;
  olsrd2?: boolean;
}

/** HMAC hashes any key of over 64 octets, so a longer file than this was meant for something else. */
const LONGEST_KEY = 4096;

export function addKeyFlags(command: Command): Command {
  return command
    .option("--key-file <file>", "check HMAC-SHA-256 signatures (RFC 7183) with the key in this file")
    .option("--key-id <id>", "the key's id: text, or hex after 0x")
    .option("--max-age <time>", "refuse a timestamp that is this much older than its frame")
    .option("--olsrd2", "signatures have olsrd2's form, with no timestamp");
}

/** A key that is one line of text loses what an editor or a shell put around it. Any other key is the whole file. */
function keyIn(file: Uint8Array): Uint8Array {
  const encoding = file[0] === 0xff && file[1] === 0xfe ? "utf-16le" : "utf-8";
  const text = new TextDecoder(encoding).decode(file);
  // Random octets pass for UTF-16 too easily, so there only ASCII counts as text.
  const line = (encoding === "utf-8" ? /^([^\p{Cc}\ufffd]*)[\r\n]*$/u : /^([ -~]*)[\r\n]*$/).exec(text);
  return line === null ? file : Buffer.from(line[1]);
}

async function readKey(path: string, io: Io): Promise<Uint8Array> {
  let key: Uint8Array;
  try {
    key = keyIn(await readWhole(path, LONGEST_KEY, io));
  } catch (error) {
    // The name is left out, in case the key itself was given in its place.
    throw new RangeError(`--key-file: ${(error as Error).message.split(": ").at(-1)}`);
  }
  if (key.length === 0) throw new RangeError("--key-file: the file holds no key");
  return key;
}

function readKeyId(text: string): Uint8Array {
  const isHex = /^0x/i.test(text);
  if (isHex && !/^0x([\da-f]{2})*$/i.test(text))
    throw new RangeError("--key-id: 0x must be followed by pairs of hex digits");
  const keyId = isHex ? Buffer.from(text.slice(2), "hex") : Buffer.from(text);
  if (keyId.length > Max.ShortLength) throw new RangeError(`--key-id: longer than ${Max.ShortLength} octets`);
  return keyId;
}

function readMaxAge(text: string): number {
  const seconds = inFlag("--max-age", () => parseDuration(text));
  if (seconds === 0) throw new RangeError("--max-age: it must be above 0");
  return seconds;
}

/** What to verify with, or `undefined` if the call names no key. */
export async function readKeyFlags(flags: KeyFlags, io: Io): Promise<VerifyOptions | undefined> {
  const { keyFile, keyId, maxAge, olsrd2 } = flags;
  if (keyFile === undefined) {
    if ((keyId ?? maxAge ?? olsrd2) === undefined) return undefined;
    throw new RangeError("--key-id, --max-age and --olsrd2 need --key-file");
  }
  return {
    keyId: readKeyId(keyId ?? ""),
    maxAge: readMaxAge(maxAge ?? "inf"),
    olsrd2,
    key: await readKey(keyFile, io),
  };
}

const isAbsent = ({ kind }: Verification): boolean => kind === "unsigned" || kind === "other-key";

/** A Packet ICV may have either type extension. */
function verifyEitherPacket(bytes: Uint8Array, options: VerifyOptions): Verification {
  const plain = verifyPacket(bytes, options);
  if (plain.kind !== "other-key") return plain;
  const covering = verifyPacket(bytes, { ...options, coverSource: true });
  return covering.kind === "other-key" ? plain : covering;
}

/** The reason for a refusal, and the flag that would mend it. */
function explain(verify: typeof verifyMessage, bytes: Uint8Array, options: VerifyOptions): string {
  const { kind, reason } = verify(bytes, options);
  if (kind === "other-key") return `${reason}; see --key-id`;
  if (!verify(bytes, { ...options, olsrd2: !options.olsrd2 }).valid) return `${reason}`;
  return `${reason}; it is valid ${options.olsrd2 ? "without" : "with"} --olsrd2`;
}

/** Checks the datagrams of one file. What is malformed is left out, since the decoder reports it. */
export class SignatureCheck {
  private valid = 0;
  private refused = 0;

  constructor(private readonly keying: VerifyOptions) {}

  get summary(): string {
    return `signatures: ${count(this.valid, "message")} valid, ${this.refused} refused`;
  }

  /** A line for each refusal. A message needs an ICV of its own unless its packet has one, and neither may be wrong. */
  *check({ protocol, bytes, source, time }: Datagram): Generator<string> {
    if (protocol !== "manet") return;
    const now = time && Math.min(Math.max(time.seconds, 0), 2 ** 32 - 1);
    const options = { ...this.keying, source, now };
    const packet = verifyEitherPacket(bytes, options);
    if (packet.kind === "malformed") return;
    const isBadPacket = !packet.valid && !isAbsent(packet);
    if (isBadPacket) yield `packet refused: ${explain(verifyEitherPacket, bytes, options)}`;

    const start = bytes.length - PACKET.cut(bytes).body.length;
    for (let at = start, size = 4; at + 4 <= bytes.length && size >= 4; at += size) {
      size = readUint16(bytes, at + 2);
      const message = bytes.subarray(at, at + size);
      const result = verifyMessage(message, options);
      if (result.kind === "malformed") continue;
      const passes = result.valid || (isAbsent(result) && !isAbsent(packet));
      if (passes && !isBadPacket) this.valid++;
      else this.refused++;
      if (passes) continue;
      const hint = result.kind === "unsigned" && packet.kind === "other-key" ? "; for its packet's, see --key-id" : "";
      yield `offset ${at}: message refused: ${explain(verifyMessage, message, options)}${hint}`;
    }
  }
}
