// Pairs each request of a message with its result. The wire has no field for that: an FE answers in the order of the
// request, with each key replaced by a row's index, and stops at a table whose key it cannot resolve. So the answers are
// first matched in order. If that leaves any over, as with FailureACK, each is matched by its path alone.

import {
  type Message,
  MessageType,
  OperationType,
  type PathDataInit,
  type Result,
  ResultCode,
  TransactionPhase,
} from "../../forces/index.js";
import { responseTo } from "../../forces/usage.js";
import { CoreLfb } from "../schema/built-in.js";
import { childType, childValue } from "../schema/compound.js";
import type { Model } from "../schema/model.js";
import type { LfbType, Value } from "../schema/types.js";
import { describeLeaf } from "./describe-leaf.js";
import { graft } from "./read-bulk.js";
import {
  describe,
  hasOnlyNewRows,
  isEndMark,
  type Leaf,
  leavesOf,
  readMessages,
  type TypedPath,
} from "./read-paths.js";

/** One request and its result. `path`, `keys`, `type` and `operation` are the request's, and `ids` the answer's. */
export interface PairedResult extends TypedPath {
  /** E_SUCCESS too where data came. Undefined if no result is known to be this request's. */
  resultCode: number | undefined;
  /** False where the wire cannot tell what came of this request. `reason` then says why. */
  certain: boolean;
}

/** Stands in a pattern for the index that a key will be replaced by. */
const ANY_ROW = -1;

interface Asked extends Leaf {
  /** The IDs that its answer will have. */
  readonly pattern: readonly number[];
  /** For each PATH-DATA of its trail, the length of the pattern before that one's key. */
  readonly stops: readonly number[];
}

/** What has been found for one request. */
interface Found {
  first: TypedPath;
  value: Value | undefined;
  doubt?: string | undefined;
}

const SHARED = "the FE gave one result for several requests, so it may be another's";
const AMBIGUOUS = "a result may be this request's or another's, as their paths are alike";
const MISSING = "the response has no result for this request";

function toAsked(leaf: Leaf): Asked {
  const pattern: number[] = [];
  const stops = leaf.trail.map(({ ids, selectors = [] }) => {
    const stop = pattern.push(...ids);
    if (selectors.some(({ kind }) => kind === "keyInfo")) pattern.push(ANY_ROW);
    return stop;
  });
  return { ...leaf, pattern, stops };
}

function hasData({ entry: { data } }: Leaf): boolean {
  return data?.kind === "fullData" || data?.kind === "sparseData";
}

/** Whether an answer is at a request's path, above it or below it. */
function isAlong({ entry, pattern }: Asked, { entry: answer }: Leaf): boolean {
  if (answer.classId !== entry.classId || answer.instanceId !== entry.instanceId) return false;
  if (answer.operation !== responseTo(entry.operation)) return false;
  return answer.ids.every((id, at) => at >= pattern.length || pattern[at] === id || pattern[at] === ANY_ROW);
}

/** The PATH-DATA whose selector a result of `length` IDs is about, if there is one. */
function selectorAt({ trail, stops }: Asked, length: number): PathDataInit | undefined {
  return trail.find(({ selectors = [] }, at) => stops[at] === length && selectors.length > 0);
}

class Pairing {
  readonly found = new Map<Asked, Found>();
  readonly doubtful = new Set<Asked>();

  constructor(
    private readonly model: Model,
    private readonly asked: readonly Asked[],
    private readonly answers: readonly Leaf[],
  ) {}

  /** Returns whether each request had its answer, in order, and none was left over. */
  inOrder(): boolean {
    const { asked, answers } = this;
    let next = 0;
    for (let at = 0; at < asked.length; ) {
      const [request, answer] = [asked[at], answers[next++]];
      if (!answer || !isAlong(request, answer)) return false;
      const { length } = answer.entry.ids;
      let end = at + 1;
      if (length >= request.pattern.length) {
        this.take(request, answer);
        while (next < answers.length && this.addPart(request, answers[next])) next++;
      } else if (hasData(answer)) return false;
      else {
        const selector = selectorAt(request, length);
        const isCovered = (other: Asked) => (selector ? other.trail.includes(selector) : isAlong(other, answer));
        while (end < asked.length && isCovered(asked[end])) end++;
        const isSure = selector !== undefined || end === at + 1 || (answer.entry.data as Result).code === 0;
        for (const each of asked.slice(at, end)) this.take(each, answer, isSure ? undefined : SHARED);
      }
      at = end;
    }
    return next === answers.length;
  }

  /** Gives each answer to the one request, or the one key, that it can be for. */
  byPath(): void {
    this.found.clear();
    const unclear = this.match(this.asked, this.answers);
    if (unclear.length === 0) return;
    // A request that has its result, as under a key that no row has, cannot be what another result is for.
    this.match(
      this.asked.filter((each) => !this.found.has(each)),
      unclear.filter((answer) => !hasData(answer)),
    );
  }

  /** Returns the answers that may be for several requests. */
  private match(asked: readonly Asked[], answers: readonly Leaf[]): Leaf[] {
    const index = new RequestIndex(asked);
    const doubtful = new Set<readonly Asked[]>();
    const unclear: Leaf[] = [];
    for (const answer of answers) {
      const lists = index.candidates(answer, hasData(answer));
      const [only = []] = lists;
      const selector = only.length > 1 ? selectorAt(only[0], answer.entry.ids.length) : undefined;
      const isOneKey = selector !== undefined && only.at(-1)?.trail.includes(selector);
      if (lists.length > 1 || (only.length > 1 && !isOneKey)) {
        for (const list of lists) doubtful.add(list);
        unclear.push(answer);
      } else if (only.length === 1 || !this.found.has(only[0])) {
        for (const each of only) if (!this.found.has(each) || !this.addPart(each, answer)) this.take(each, answer);
      }
    }
    for (const list of doubtful) for (const each of list) if (!this.found.has(each)) this.doubtful.add(each);
    return unclear;
  }

  take(request: Asked, answer: Leaf, doubt?: string): void {
    const first = this.read(request, answer);
    const { length } = request.pattern;
    const found: Found = { first, value: first.ids.length > length ? undefined : first.value, doubt };
    if (first.ids.length > length && !this.graft(found, length, first) && first.value !== undefined) {
      found.doubt = "the answer is at a longer path, which is no part of what was asked for";
    }
    this.found.set(request, found);
  }

  private read({ standsAlone }: Asked, answer: Leaf): TypedPath {
    return describe(this.model, { ...answer, standsAlone });
  }

  /** Adds a part to the value at the first `length` of its IDs, unless the value has some of it already. */
  private graft(found: Found, length: number, { classId, operation, ids, value }: TypedPath): boolean {
    if (operation !== OperationType.GET_RESPONSE || value === undefined) return false;
    const type = describeLeaf(this.model, { classId, operation, ids: ids.slice(0, length) }).type;
    if (!type || !isNew(type, found.value, ids.slice(length), value)) return false;
    found.value = graft(type, found.value, ids.slice(length), value);
    return true;
  }

  /** Adds an answer that is more of a value which was cut into parts: it holds nothing that the value has already. */
  private addPart(request: Asked, answer: Leaf): boolean {
    const found = this.found.get(request) as Found;
    const { first, value } = found;
    const { length } = request.pattern;
    const { ids } = answer.entry;
    const mayGoOn =
      request.entry.operation === OperationType.GET && (value instanceof Map || first.ids.length > length);
    if (!mayGoOn || !hasData(answer) || !isAlong(request, answer) || ids.length < length) return false;
    if (ids.some((id, at) => at < length && id !== first.ids[at])) return false;
    const part = this.read(request, answer);
    const range = request.entry.selectors.find((selector) => selector.kind === "tableRange");
    const rows = ids.length > length ? [ids[length]] : part.value instanceof Map ? [...part.value.keys()] : [];
    if (range && rows.some((index) => index < range.start || index > range.end)) return false;
    if (part.value === undefined) {
      // A part that cannot be read spoils the value, unless it may be the answer to another request.
      if (request !== this.asked.at(-1)) return false;
      this.found.set(request, { first: part, value: undefined });
      return true;
    }
    if (!this.graft(found, length, part)) return false;
    first.warnings = [...new Set([...first.warnings, ...part.warnings])];
    return true;
  }
}

/** Whether `whole` lacks all that `part` has at `below`. */
function isNew(type: LfbType, whole: Value | undefined, below: readonly number[], part: Value): boolean {
  const [id, ...rest] = below;
  if (id === undefined) return whole === undefined || (whole instanceof Map && hasOnlyNewRows(whole, part));
  const inner = childType(type, id);
  return inner !== undefined && isNew(inner, childValue(type, whole, id), rest, part);
}

interface IndexNode {
  readonly children: Map<number, IndexNode>;
  /** The requests whose pattern ends here, has a key next, and passes here at all. */
  readonly ending: Asked[];
  readonly stopping: Asked[];
  readonly passing: Asked[];
}

/** The requests of a message, by the paths that their answers may have. */
class RequestIndex {
  private readonly root = RequestIndex.node();

  constructor(asked: readonly Asked[]) {
    for (const each of asked) {
      const { classId, instanceId, operation } = each.entry;
      let node = this.root;
      for (const id of [classId, instanceId, responseTo(operation), ...each.pattern]) {
        if (id === ANY_ROW) node.stopping.push(each);
        const child = node.children.get(id) ?? RequestIndex.node();
        node.children.set(id, child);
        node = child;
        node.passing.push(each);
      }
      node.ending.push(each);
      node.stopping.push(each);
    }
  }

  private static node(): IndexNode {
    return { children: new Map(), ending: [], stopping: [], passing: [] };
  }

  /** Data may be part of what was asked for at a shorter path, and a result may stand for requests at longer ones. */
  candidates({ entry: { classId, instanceId, operation, ids } }: Leaf, isData: boolean): (readonly Asked[])[] {
    const lists: Asked[][] = [];
    let nodes = [this.root];
    for (const id of [classId, instanceId, operation, ...ids]) {
      if (isData) for (const node of nodes) lists.push(node.ending);
      nodes = nodes.flatMap(({ children }) => [children.get(id) ?? [], children.get(ANY_ROW) ?? []].flat());
    }
    for (const { ending, stopping, passing } of nodes)
      lists.push(isData ? ending : stopping.length > 0 ? stopping : passing);
    return lists.filter((list) => list.length > 0);
  }
}

/** The leaves of the response to `request`, among `messages`. */
function answersTo(request: Message, messages: readonly Message[]): Leaf[] {
  const isQuery = request.type === MessageType.Query;
  const type = isQuery ? MessageType.QueryResponse : MessageType.ConfigResponse;
  const parts = messages.filter((each) => each.type === type && each.correlator === request.correlator);
  const phases = parts.map(({ flags }) => flags.transactionPhase);
  // In a transaction, the flags of a response are those of its step.
  const isInParts = parts[0]?.flags.atomicTransaction && (isQuery || !request.flags.atomicTransaction);
  if (isInParts && (phases[0] !== TransactionPhase.SOT || phases.at(-1) !== TransactionPhase.EOT)) {
    throw new RangeError("responses hold a response in parts that lacks its first or its last message");
  }
  return parts.flatMap(leavesOf).filter(({ entry }) => !(isInParts && isEndMark(entry)));
}

/**
 * Gives one entry for each path of a Config or a Query, in its order, which is that of the requests given to
 * `encodeRequest`. Messages that are no response with its correlator are ignored. A value that came in parts is whole.
 * @throws DecodeError if a message is malformed, and RangeError if a response in parts lacks its first or its last.
 */
export function pairResults(
  model: Model,
  request: Uint8Array | Message,
  responses: Uint8Array | Message | readonly (Uint8Array | Message)[],
): PairedResult[] {
  const [sent] = readMessages(request, "request");
  if (sent?.type !== MessageType.Config && sent?.type !== MessageType.Query) {
    throw new RangeError("request must be a Config or a Query");
  }
  const asked = leavesOf(sent).map(toAsked);
  // A COMMIT has no path, and so is no request here.
  const answers = answersTo(sent, readMessages(responses, "responses")).filter(
    ({ entry }) => entry.operation !== OperationType.COMMIT_RESPONSE,
  );
  const pairing = new Pairing(model, asked, answers);
  if (!pairing.inOrder()) {
    pairing.byPath();
    // Our element gives its verdict on a whole message at the empty path of the FE Protocol Object.
    const { classId, ids } = answers[0]?.entry ?? {};
    const isVerdict = answers.length === 1 && classId === CoreLfb.Fepo && ids?.length === 0 && !hasData(answers[0]);
    if (isVerdict && pairing.found.size === 0) for (const each of asked) pairing.take(each, answers[0]);
  }
  return asked.map((each): PairedResult => {
    const own = { ...describe(model, each), value: undefined, data: undefined, resultCode: undefined, warnings: [] };
    const found = pairing.found.get(each);
    if (!found) return { ...own, certain: false, reason: pairing.doubtful.has(each) ? AMBIGUOUS : MISSING };
    const { first, value, doubt } = found;
    const { resultCode = ResultCode.E_SUCCESS, data, warnings } = first;
    const ids = first.ids.slice(0, each.pattern.length);
    return { ...own, ids, resultCode, value, data, warnings, reason: doubt ?? first.reason, certain: !doubt };
  });
}
