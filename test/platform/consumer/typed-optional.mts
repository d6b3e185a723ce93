// Under exactOptionalPropertyTypes, what was read from one object can be written into another.

import type { Codec, CodecOptions, Scan } from "routewire";
import type * as capture from "routewire/capture";
import type * as forces from "routewire/forces";
import type * as jitter from "routewire/jitter";
import type * as lfb from "routewire/lfb";
import * as manet from "routewire/manet";

/** The optional fields that refuse `undefined`. */
type Exact<T> = T extends unknown
  ? {
      [K in keyof T]-?: undefined extends T[K] ? (Record<K, undefined> extends Pick<T, K> ? never : K) : never;
    }[keyof T]
  : never;
type Last<F> = F extends (...args: infer A) => unknown
  ? Required<A> extends [...unknown[], infer L]
    ? L
    : never
  : never;
type None<_Fields extends never> = true;

export type Inputs = [
  None<Exact<CodecOptions | Last<Codec["encodeTimes" | "decodeTimes" | "unpackTimes"]>>>,
  None<Exact<Last<Scan["messageTimes" | "addressTimes"]>>>,
  None<Exact<manet.PacketInit | manet.MessageInit | manet.AddressBlockInit | manet.AddressEntryInit>>,
  None<Exact<manet.AddressTlv | manet.TlvLayout | manet.BlockLayout | manet.PacketLayout>>,
  None<Exact<manet.EncodeOptions | manet.PackOptions | manet.PacketOptions | manet.TimeScale>>,
  None<Exact<forces.MessageInit | forces.MessageInit["flags"] | forces.LfbSelectInit | forces.OperationInit>>,
  None<Exact<forces.PathDataInit | forces.DataTlv | forces.PathEntry | forces.TlvLayout | forces.MessageLayout>>,
  None<Exact<forces.EncodeOptions | forces.Endpoint | capture.Datagram | capture.CaptureOptions>>,
  None<Exact<lfb.LfbRequest | lfb.LfbRequest["range"] | lfb.KeyStep | lfb.RequestOptions | lfb.ValueOptions>>,
  None<Exact<lfb.ElementOptions | Last<lfb.ForwardingElement["set"]> | lfb.ParseOptions>>,
  None<Exact<lfb.Library | lfb.ClassDefinition | lfb.ComponentDeclaration | lfb.TypeDefinition>>,
  None<Exact<jitter.JitterParameters | jitter.MessageScheduleOptions | Last<jitter.MessageSchedule["update"]>>>,
  None<Exact<jitter.ForwardingQueueOptions<number> | Last<jitter.ForwardingQueue<number>["add"]>>>,
  // @ts-expect-error The check can fail.
  None<Exact<{ field?: number }>>,
];

declare const message: manet.Message;
declare const datagram: capture.CapturedDatagram;

manet.encodeMessage({
  type: message.type,
  originator: message.originator,
  hopLimit: message.hopLimit,
  tlvs: message.tlvs.map(({ type, typeExtension, value }) => ({ type, typeExtension, value })),
});

// A result still fits a program's own type, whose optional fields refuse `undefined`.
export const own: [{ originator?: string; hopLimit?: number }, { source?: string }] = [message, datagram];
