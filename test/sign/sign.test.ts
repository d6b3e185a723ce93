import { runInNewContext } from "node:vm";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { readCapture } from "../../bindings/capture/index.js";
import { DecodeError, decodePacket, encodeMessage, encodePacket, forwardMessage } from "../../bindings/manet/index.js";
import { signMessage, signPacket, verifyMessage, verifyPacket } from "../../bindings/sign/index.js";
import { amidJunk, fromHex, hex } from "../support/bytes.js";
import { corpusBytes, noCorpus } from "../support/corpus.js";
import { icv, KEY, message, messageIcv, NOW, packet, signed, signedPacket, stamp, tlv } from "./support.js";

const [HELLO, TC] = ["00", "01"];
const V4 = { source: "192.0.2.1", origin: "04c0000201" };
const V6 = { source: "fe80::1", origin: `10fe80${"00".repeat(13)}01` };
const keying = { key: KEY, now: NOW };
const sign = (text, options?) => hex(signMessage(amidJunk(fromHex(text)), { ...keying, ...options }));
const verify = (text, options?) => verifyMessage(amidJunk(fromHex(text)), { ...keying, maxAge: 10, ...options });
const check = (text, options?) => verifyPacket(amidJunk(fromHex(text)), { ...keying, maxAge: 10, ...options });

describe("signMessage", () => {
  it("signs a TC with its hop fields as 0, in 47 octets", () => {
    expect(sign(message(TC), { source: V4.source })).toBe(signed(TC));
    expect(signed(TC).length - message(TC).length).toBe(2 * 47);
  });

  it.each([
    [V4.source, V4.origin],
    [Uint8Array.of(192, 0, 2, 1), V4.origin],
    ["::ffff:192.0.2.1", V4.origin],
    [V6.source, V6.origin],
    ["FE80::0:1%eth0", V6.origin],
  ])("covers the source %s in a HELLO", (source, origin) => {
    expect(sign(message(HELLO), { source })).toBe(signed(HELLO, stamp(), { origin }));
    expect(verify(signed(HELLO, stamp(), { origin }), { source })).toEqual({ valid: true });
  });

  it.each([
    ["0103000e0008", "0103000e0008"],
    ["0143000f090008", "0143000f000008"],
    ["0123000f090008", "0123000f000008"],
    ["01b0001209090909 0008", "01b0001209000909 0008"],
  ])("finds the hop fields in the header %s", (header, zeroed) => {
    const tlvs = icv(zeroed + stamp());
    const bytes = fromHex(header + stamp());
    expect(sign(hex(bytes)).slice(-tlvs.length)).toBe(tlvs);
  });

  it.each([1, 220, 221, 255])("takes a key id of %i octets", (length) => {
    const keyId = new Uint8Array(length).fill(0x6b);
    const expected = signed(TC, stamp(), { keyId: hex(keyId) });
    expect(sign(message(TC), { keyId })).toBe(expected);
    expect(verify(expected, { keyId }).valid).toBe(true);
  });

  it("takes long keys, keys of another realm, fractions of a second and times past 2038", () => {
    const key = runInNewContext("new (class Buffer extends Uint8Array {})(200).fill(3)");
    expect(sign(message(TC), { key, now: 0xfffffffe + 0.9 })).toBe(signed(TC, stamp(0xfffffffe), { key }));
  });

  it("uses the system's clock by default", () => {
    vi.useFakeTimers({ now: 1000 * NOW + 900 });
    onTestFinished(() => vi.useRealTimers());
    expect(sign(message(TC), { now: undefined })).toBe(signed(TC));
    expect(verify(signed(TC, stamp(NOW - 11)), { now: undefined }).kind).toBe("too-old");
  });

  it("keeps a sender's own spelling of its TLVs", () => {
    const odd = "e09b000001aa" + "e100";
    expect(sign(message(TC, odd))).toBe(signed(TC, odd + stamp()));
  });

  it("shortens the ICV on request", () => {
    expect(sign(message(TC), { icvLength: 16 })).toBe(signed(TC, stamp(), { length: 16 }));
  });

  it("keeps the timestamp for a second key, and renews it for the same key", () => {
    const second = { keyId: Uint8Array.of(2), now: NOW + 5 };
    const both = message(TC, stamp() + messageIcv(TC, stamp()) + messageIcv(TC, stamp(), { keyId: "02" }));
    expect(sign(signed(TC), second)).toBe(both);
    expect(sign(signed(TC), { now: NOW + 5 })).toBe(signed(TC, stamp(NOW + 5)));
    expect(sign(message(TC, stamp(1) + stamp(2)))).toBe(signed(TC));
    const renewed = sign(sign(both, { now: NOW + 99 }), { ...second, now: NOW + 99 });
    expect([verify(renewed, { now: NOW + 99 }), verify(renewed, { ...second, now: NOW + 99 })]).toEqual([
      { valid: true },
      { valid: true },
    ]);
  });

  it("refuses what is no message, or would grow too long", () => {
    expect(() => sign(`${message(TC)}00`)).toThrow(DecodeError);
    const long = (length) => hex(encodeMessage({ type: 1, tlvs: [{ type: 224, value: new Uint8Array(length - 10) }] }));
    expect(sign(long(65535 - 47))).toHaveLength(2 * 65535);
    expect(() => sign(long(65535 - 46))).toThrow("the message would have 65536 octets");
  });

  it.each([
    [{ source: undefined }, "options.source is missing"],
    [{ source: "02-00" }, "options.source must be an IPv4 or IPv6"],
    [{ source: "host" }, "options.source must be"],
    [{ key: "secret" }, /^options.key must be a Uint8Array, not a string$/],
    [{ key: new Uint8Array(0) }, "options.key must not be empty"],
    [{ keyId: new Uint8Array(256) }, "options.keyId"],
    [{ now: 1.8e12 }, "options.now must be POSIX seconds"],
    [{ now: Number.NaN }, "options.now"],
    [{ now: new Date() }, "options.now must be a number"],
    [{ icvLength: 3 }, "options.icvLength"],
    [{ olsrd2: "yes" }, "options.olsrd2"],
    [{ keyid: KEY }, 'options has no "keyid"'],
  ])("refuses the option %o", (options, error) => {
    expect(() => sign(message(HELLO), { source: V4.source, ...options })).toThrow(error);
  });
});

describe("verifyMessage", () => {
  const good = messageIcv(TC, stamp());

  it("takes a TC after forwarding, and after no other change of a bit", () => {
    const bytes = fromHex(signed(TC));
    expect(verify(hex(forwardMessage(bytes))).valid).toBe(true);
    const harmless = [];
    for (let bit = 0; bit < 8 * bytes.length; bit++) {
      const changed = bytes.with(bit >> 3, bytes[bit >> 3] ^ (1 << (bit & 7)));
      if (verify(hex(changed), { source: V4.source }).valid) harmless.push(bit >> 3);
    }
    // The hop fields, and the two reserved flags of the ICV TLV, whose header nothing covers.
    expect(harmless).toEqual([...Array(8).fill(8), ...Array(8).fill(9), 27, 27]);
  });

  it("ignores other ICVs and other timestamps, wherever they stand", () => {
    const stamps = tlv("06", "00", "01") + stamp();
    const others = [
      messageIcv(TC, stamps, { keyId: "01" }),
      "0500",
      tlv("05", "01", "0503"),
      tlv("05", "02", "030300"),
    ].join("");
    expect(verify(message(TC, messageIcv(TC, stamps) + others + stamps))).toEqual({ valid: true });
  });

  it.each([
    ["malformed", ""],
    ["malformed", signed(TC).slice(0, -2)],
    ["malformed", signed(TC) + signed(TC)],
    ["unsigned", message(TC, stamp())],
    ["other-key", signed(TC, stamp(), { keyId: "01" })],
    ["other-key", signed(TC, stamp(), V4)],
    ["other-key", signed(HELLO)],
    ["other-key", message(TC, stamp() + tlv("05", "01", "0303"))],
    ["repeated", message(TC, stamp() + good + good)],
    ["icv-length", signed(TC, stamp(), { length: 15 })],
    ["icv-length", signed(TC, stamp(), { length: 0 })],
    ["icv-length", message(TC, stamp() + tlv("05", "01", `${good.slice(8)}00`))],
    ["mismatch", signed(TC, stamp(), { key: Uint8Array.of(1) })],
    ["mismatch", signed(TC, stamp(), { key: Uint8Array.of(1), length: 16 })],
    ["mismatch", signed(HELLO, stamp(), V6)],
    ["mismatch", signed(HELLO, stamp(), { origin: V4.origin.slice(2) })],
    ["timestamp", signed(TC, "")],
    ["timestamp", signed(TC, stamp() + stamp())],
    ["timestamp", signed(TC, tlv("06", "01", "6b00000100"))],
    ["too-old", signed(TC, stamp(NOW - 11))],
  ])("refuses as %s: %s", (kind, text) => {
    expect(verify(text, { source: V4.source })).toEqual({ valid: false, kind, reason: expect.stringMatching(/^it/) });
  });

  it("refuses a HELLO, and does not throw, where the caller gave no source", () => {
    expect(verify(signed(HELLO, stamp(), V4)).kind).toBe("no-source");
  });

  it("draws its lines where the options say", () => {
    expect(verify(signed(TC, stamp(NOW - 10))).valid).toBe(true);
    expect(verify(signed(TC, stamp(NOW + 1e6))).valid).toBe(true);
    expect(verify(signed(TC, stamp(NOW + 2)), { maxAhead: 2 }).valid).toBe(true);
    expect(verify(signed(TC, stamp(NOW + 3)), { maxAhead: 2 }).kind).toBe("too-new");
    expect(verify(signed(TC, stamp(), { length: 16 })).valid).toBe(true);
    expect(verify(signed(TC, stamp(), { length: 4 }), { minIcvLength: 4 }).valid).toBe(true);
    expect(verify(signed(TC, stamp(), { length: 31 }), { minIcvLength: 32 }).kind).toBe("icv-length");
  });

  it.each([
    { maxAge: undefined },
    { maxAge: 0 },
    { maxAge: Number.NaN },
    { maxAhead: -1 },
    { maxAhead: "1" },
    { minIcvLength: 3 },
  ])("refuses the option %o, whatever the bytes", (options) =>
    expect(() => verify("", options)).toThrow(`options.${Object.keys(options)}`),
  );
});

describe("olsrd2's form", () => {
  const options = { olsrd2: true, source: V4.source, maxAge: undefined };

  it("has no timestamp, and no length before the source", () => {
    const expected = signed(HELLO, "", { origin: V4.origin.slice(2) });
    expect(sign(message(HELLO), { olsrd2: true, source: V4.source })).toBe(expected);
    expect(verify(expected, options).valid).toBe(true);
    expect(verify(signed(HELLO, "", V4), options).kind).toBe("mismatch");
  });

  it("takes none of the daemon's laxness", () => {
    expect(verify(signed(TC, "", { length: 2 }), options).kind).toBe("icv-length");
    expect(verify(message(TC, messageIcv(TC, "").repeat(2)), options).kind).toBe("repeated");
    expect(verify(signed(TC, stamp(1)), { ...options, maxAge: 10 }).kind).toBe("too-old");
  });
});

describe("Packet ICVs", () => {
  const messages = signed(TC) + message(HELLO);
  const signWhole = (text, options?) => hex(signPacket(fromHex(text), { ...keying, ...options }));

  it("cover the messages as they are, and the source on request", () => {
    expect(signWhole(packet("", messages))).toBe(signedPacket(stamp(), messages));
    const options = { source: V6.source, coverSource: true };
    expect(signWhole(packet("e000", messages), options)).toBe(signedPacket(`e000${stamp()}`, messages, V6));
    expect(check(signedPacket(stamp(), messages, V6), options).valid).toBe(true);
    expect(check(signedPacket(stamp(), messages, V4), options).kind).toBe("mismatch");
    expect(check(signedPacket(stamp(), messages).replace("fe01", "fd02")).kind).toBe("mismatch");
  });

  it("leave out a TLV Block that only they fill", () => {
    const expected = signedPacket("", messages);
    expect(signWhole(`0c00090000${messages}`, { olsrd2: true })).toBe(expected);
    expect(check(expected, { olsrd2: true }).valid).toBe(true);
    expect(signWhole("00", { olsrd2: true })).toBe(`040027${icv("00")}`);
  });

  it("need only a sound Packet Header", () => {
    expect(check(signedPacket(stamp(), "0103ffff")).valid).toBe(true);
    expect(["", "10", "0c0009ffff", packet("", messages)].map((text) => check(text).kind)).toEqual([
      ...Array(3).fill("malformed"),
      "unsigned",
    ]);
    expect(() => signWhole("10")).toThrow(DecodeError);
  });
});

describe.skipIf(noCorpus)("olsrd2's recordings", () => {
  const key = new TextEncoder().encode("routewire-sample");
  const icvOf = ({ tlvs }) => tlvs.filter(({ type }) => type === 5);
  const without = (holder) => ({ ...holder, tlvs: holder.tlvs.filter(({ type }) => type !== 5) });

  it("have messages that verify in that form alone, and that we sign alike", () => {
    const kinds = [];
    for (const { bytes, source } of readCapture(corpusBytes("signed/signed-line.pcap")).items) {
      for (const one of decodePacket(bytes).messages) {
        expect(verifyMessage(encodeMessage(one), { key, source, olsrd2: true })).toEqual({ valid: true });
        kinds.push(verifyMessage(encodeMessage(one), { key, source, maxAge: 9 }).kind);
        const ours = signMessage(encodeMessage(without(one)), { key, source, olsrd2: true });
        expect(icvOf(decodePacket(encodePacket({ messages: [ours] })).messages[0])).toEqual(icvOf(one));
      }
    }
    expect(kinds.sort()).toEqual([...Array(56).fill("mismatch"), ...Array(32).fill("timestamp")]);
  });

  it("have packets that verify, and that we sign alike", () => {
    const options = { key, keyId: new TextEncoder().encode("k1"), olsrd2: true };
    const { items } = readCapture(corpusBytes("signed/signed-packets.pcap"));
    expect(items).toHaveLength(67);
    for (const { bytes } of items) {
      expect(verifyPacket(bytes, options)).toEqual({ valid: true });
      expect(hex(signPacket(encodePacket(without(decodePacket(bytes))), options))).toBe(hex(bytes));
    }
  });
});
