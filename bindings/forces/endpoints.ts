// The checks of RFC 5810 §9.1, which compare a header's IDs with what an element is configured with.
// They catch mistakes, not attacks: anyone can write any ID.
import { checkArray, checkFlag, checkInteger, checkObject } from "../common/arguments.js";
import { BroadcastId, MessageType, ResultCode } from "./constants.js";
import type { Message } from "./types.js";
import { MAX_UINT32 } from "./wire.js";

/** RFC 5810 §6.1, Figure 12. */
export const enum IdRange {
  LastFe = 0x3fffffff,
  LastCe = 0x7fffffff,
  FirstMulticast = 0xc0000000,
  LastMulticast = 0xffffffef,
}

/** An FE or a CE, as the receiver of a message. */
export interface Endpoint {
  /** Its own ID, which also says which it is: FEs have 0 to 0x3fffffff, and CEs 0x40000000 to 0x7fffffff. */
  id: number;
  /** The source IDs that it is configured to hear. A multicast ID may be one. */
  peers: readonly number[];
  /** The multicast groups that it belongs to. Default: none. */
  multicastIds?: readonly number[] | undefined;
  /** For a CE: also hear an AssociationSetup from ID 0, which asks for an ID (RFC 5810 §7.5.1). Default: false. */
  assignsIds?: boolean | undefined;
}

/** Why a message is not for an endpoint. */
export interface EndpointFault {
  /** The field of the header that is at fault. If both are, it is the source. */
  field: "sourceId" | "destinationId";
  /** The `ResultCode` that says so: E_INVALID_HEADER or E_INVALID_DESTINATION_PID. */
  resultCode: number;
  /** A sentence that names the ID, the rule and its RFC section. */
  reason: string;
}

/** Whether an ID is in the range of FEs. */
export function isFeId(id: number): boolean {
  return id <= IdRange.LastFe;
}

/** Whether an ID is in the range of CEs. */
export function isCeId(id: number): boolean {
  return id > IdRange.LastFe && id <= IdRange.LastCe;
}

/**
 * Checks that a message comes from a configured peer and is addressed to this endpoint, by its own ID, one of its
 * multicast IDs or a broadcast ID (RFC 5810 §9.1). These are error checks, and give no security.
 * @returns undefined if the message should be handled.
 */
export function checkEndpoints(
  message: Pick<Message, "type" | "sourceId" | "destinationId">,
  endpoint: Endpoint,
): EndpointFault | undefined {
  const { type, sourceId, destinationId } = checkObject(message, "message");
  const { id, peers, multicastIds = [] } = checkObject(endpoint, "endpoint");
  const assignsIds = checkFlag(endpoint.assignsIds, "assignsIds");
  checkInteger(sourceId, "sourceId", 0, MAX_UINT32);
  checkInteger(destinationId, "destinationId", 0, MAX_UINT32);
  checkInteger(id, "id", 0, MAX_UINT32);
  checkIds(peers, "peers");
  checkIds(multicastIds, "multicastIds");

  if (sourceId >= BroadcastId.AllCEs) {
    return sourceFault(`${showId(sourceId)} is a broadcast ID, which cannot be a source (RFC 5810 §6.1)`);
  }
  const asksForId = assignsIds && type === MessageType.AssociationSetup && sourceId === 0;
  if (!asksForId && !peers.includes(sourceId)) {
    return sourceFault(`the source ${showId(sourceId)} is not a configured peer (RFC 5810 §9.1.2)`);
  }

  // RFC 5810 §7.5.2: an FE that has no ID yet learns it from the destination of the response.
  const getsId = id === 0 && type === MessageType.AssociationSetupResponse && isFeId(destinationId);
  if (getsId || reaches(destinationId, id, multicastIds)) return undefined;
  return {
    field: "destinationId",
    resultCode: ResultCode.E_INVALID_DESTINATION_PID,
    reason: `the destination ${showId(destinationId)} is not ${showId(id)} or a group that it is in (RFC 5810 §6.1)`,
  };
}

function reaches(destinationId: number, id: number, multicastIds: readonly number[]): boolean {
  if (destinationId === id || destinationId === BroadcastId.All) return true;
  if (destinationId === BroadcastId.AllFEs) return isFeId(id);
  if (destinationId === BroadcastId.AllCEs) return isCeId(id);
  // A CE can write any number into an FE's MulticastFEIDs, but only these name a group.
  const isMulticast = destinationId >= IdRange.FirstMulticast && destinationId <= IdRange.LastMulticast;
  return isMulticast && multicastIds.includes(destinationId);
}

function checkIds(ids: readonly number[], field: string): void {
  const bad = checkArray(ids, field).findIndex((id) => typeof id !== "number" || id >>> 0 !== id);
  if (bad >= 0) checkInteger(ids[bad], `${field}[${bad}]`, 0, MAX_UINT32);
}

function sourceFault(reason: string): EndpointFault {
  return { field: "sourceId", resultCode: ResultCode.E_INVALID_HEADER, reason };
}

function showId(id: number): string {
  return `0x${id.toString(16).padStart(8, "0")}`;
}
