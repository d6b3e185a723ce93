// The row at the top of each tree: when a datagram was captured, and how it travelled.

import type { CapturedDatagram, CaptureTime } from "../capture/types.js";
import type { TreeWriter } from "./tree.js";

let latestHour = { hour: Number.NaN, text: "" };
let latestSecond = { seconds: Number.NaN, text: "" };

const twoDigits = (value: number): string => (value < 10 ? `0${value}` : `${value}`);

/** In UTC, up to the decimal point. A Date is slow to print, so one serves for each hour. */
function secondText(seconds: number): string {
  if (seconds === latestSecond.seconds) return latestSecond.text;
  const hour = Math.floor(seconds / 3600);
  if (hour !== latestHour.hour) {
    const date = new Date(3_600_000 * hour);
    latestHour = { hour, text: Number.isNaN(date.getTime()) ? "" : date.toISOString().slice(0, -10) };
  }
  const rest = seconds - 3600 * hour;
  // Joining gives a flat string, which reads faster than a chain of parts.
  const text =
    latestHour.text === ""
      ? `${seconds}.`
      : [latestHour.text, twoDigits(Math.floor(rest / 60)), ":", twoDigits(rest % 60), "."].join("");
  latestSecond = { seconds, text };
  return text;
}

/** In UTC, to the microsecond. */
export function timeText({ seconds, nanoseconds }: CaptureTime): string {
  return `${secondText(seconds)}${`${Math.floor(nanoseconds / 1000)}`.padStart(6, "0")}Z`;
}

export function formatEndpoint(address: string, port: number | undefined): string {
  if (port === undefined) return address;
  return address.includes(":") ? `[${address}]:${port}` : `${address}:${port}`;
}

const ROUTE_SLOTS = 251;

type Route = Pick<CapturedDatagram, "source" | "sourcePort" | "destination" | "destinationPort" | "protocol">;

/** The latest routes in words, in slots chosen by their ports. Most captures have few, and every frame repeats one. */
let routes: (Route & { text: string })[] | undefined;

function routeText({ source, sourcePort, destination, destinationPort, protocol }: Route): string {
  const name = protocol === "manet" ? "MANET, " : "ForCES, ";
  if (source === undefined || destination === undefined) return name;
  routes ??= new Array(ROUTE_SLOTS);
  const slot = (31 * (sourcePort ?? 0) + (destinationPort ?? 0) + source.charCodeAt(source.length - 1)) % ROUTE_SLOTS;
  const known = routes[slot];
  const hasAddresses = known?.source === source && known.destination === destination && known.protocol === protocol;
  if (hasAddresses && known.sourcePort === sourcePort && known.destinationPort === destinationPort) return known.text;
  // Joined, it is one flat string and not a chain that each use would walk again.
  const text = [formatEndpoint(source, sourcePort), ">", formatEndpoint(destination, destinationPort), name].join(" ");
  routes[slot] = { source, sourcePort, destination, destinationPort, protocol, text };
  return text;
}

export function addFrame(writer: TreeWriter, datagram: CapturedDatagram): void {
  const { time, line, bytes } = datagram;
  const label = `frame ${datagram.frame}`;
  const route = routeText(datagram);
  if (time === undefined)
    writer.add(0, "frame", label, line === undefined ? route : `(line ${line}) ${route}`, 0, bytes.length);
  else {
    // To the microsecond, or to the nanosecond where the capture has that.
    const isFine = time.nanoseconds % 1000 !== 0;
    writer.add(0, "frame", label, secondText(time.seconds), 0, bytes.length);
    writer
      .appendNumber(isFine ? time.nanoseconds : time.nanoseconds / 1000, isFine ? 9 : 6)
      .append("Z ")
      .append(route);
  }
  writer.appendNumber(bytes.length).append(datagram.retransmission ? " octets, retransmission" : " octets");
}
