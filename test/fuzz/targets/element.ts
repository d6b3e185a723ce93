// The forwarding element: `handle` never throws, and what it sends decodes. A message that is refused, rolled back or
// only staged changes nothing and reports no event, and an abort straight after a commit brings the values back.
// A twin does not get the messages that failed, and must answer the others alike: that shows what reading the values
// cannot, such as a key's index that was left behind. A controller is given the answers, whole and damaged.
// An input is a run of messages to a new element. An empty part stands for a write of the host's, and some time.

import assert from "node:assert/strict";
import {
  DecodeError,
  decodeMessage,
  ExecutionMode,
  encodeMessage,
  listPaths,
  listWarnings,
  MessageType,
  OperationType,
  TransactionPhase,
} from "../../../bindings/forces/index.js";
import { VirtualClock } from "../../../bindings/jitter/simulation/virtual.js";
import {
  ControlElement,
  createModel,
  ForwardingElement,
  pairResults,
  readEvents,
  readPaths,
  standardLibrary,
} from "../../../bindings/lfb/index.js";
import { amidJunk, hex, seededRandom } from "../../support/bytes.js";
import { dice } from "../../support/packets.js";
import { randomExchange, WATCHED, watchedLibrary } from "../element-requests.js";
import { mutateMessage } from "../mutate.js";
import { CE, CLASSES, FE, libraries, randomValue } from "../schema.js";
import { attempt, CONTROL_CODE, diceOf, joinParts, splitParts, type Target } from "../target.js";

/** The bits of an input's first octet. */
const [CRAMPED, ASSOCIATED] = [1, 2];
const ALL = [...CLASSES, WATCHED];
const HOST = new Uint8Array(0);

const stateOf = (fe) => ALL.map((id) => fe.get(id, 1, ""));
const holds = (request, operation) =>
  request?.tlvs.some(({ operations }) => operations?.some(({ type }) => type === operation)) === true;

export function element(random): Target {
  const roll = dice(random);
  const given = [...libraries(), watchedLibrary()];
  const withStandby = [...given, standardLibrary("FEPO-1.2")];
  const model = createModel(given);

  function create(options) {
    const fe = new ForwardingElement({ id: FE, controllers: [CE, CE + 1], libraries: given, ...options });
    for (const id of ALL) fe.addInstance(id, 1);
    return fe;
  }

  /** The same write for each element. */
  function writeAsHost(elements, own): void {
    const classId = own.pick([1000, 2000, WATCHED, WATCHED]);
    const { name, type } = own.pick(model.classes.get(classId).type.components);
    const isRow = type.kind === "array" && own.chance(0.8);
    const path = isRow ? [name, own.int(0, 4)] : [name];
    const value = own.chance(0.3) ? undefined : randomValue(isRow ? type.element : type, own);
    for (const fe of elements) {
      attempt(() => (value === undefined ? fe.delete(classId, 1, path) : fe.set(classId, 1, path, value)), RangeError);
    }
  }

  function checkAlone(parts, maxValues, own): number {
    const [clock, notices] = [new VirtualClock(), []];
    const onNotice = (notice) => notices.push(notice);
    const [fe, twin] = [create({ maxValues, clock, onNotice }), create({ maxValues, clock })];
    let [changes, accepted, before] = [0, 0, stateOf(fe)];
    /** The values before a commit, if that was the last thing to happen. */
    let uncommitted: unknown;
    fe.watch(() => changes++);
    for (const [index, bytes] of parts.entries()) {
      if (bytes.length === 0) {
        writeAsHost([fe, twin], own);
        clock.runUntil(clock.now() + 0.001);
        [before, uncommitted] = [stateOf(fe), undefined];
        continue;
      }
      changes = notices.length = 0;
      const replies = fe.handle(amidJunk(bytes));
      const request = attempt(() => decodeMessage(bytes), DecodeError).value;
      const answers = replies.map((reply) => decodeMessage(reply));
      for (const answer of answers) assert.deepEqual([answer.sourceId, listWarnings(answer)], [FE, []]);
      const events = readEvents(model, answers);
      assert(
        events.every(({ event, reason }) => event && !reason),
        `message ${index} caused an unreadable event`,
      );
      readPaths(model, answers);
      if (request?.type === MessageType.Config || request?.type === MessageType.Query)
        pairResults(model, request, answers);
      for (const { reason } of notices) assert.doesNotMatch(reason, CONTROL_CODE);

      const failed = notices.some(({ kind }) => kind !== "warning" && kind !== "unhandled");
      const isStep = bytes[1] === MessageType.Config && (bytes[21] & 0x20) !== 0;
      const { executionMode, transactionPhase: phase } = request?.flags ?? {};
      const isAbort = isStep && phase === TransactionPhase.ABT;
      const completes = holds(request, OperationType.TRCOMP);
      const commits = isStep && phase === TransactionPhase.EOT && holds(request, OperationType.COMMIT) && !failed;
      const isUndone = failed && !(executionMode > ExecutionMode.AllOrNone);
      const mayChange = request?.type === MessageType.Config && (isStep ? commits || isAbort : !isUndone);
      const after = stateOf(fe);
      if (!mayChange) assert.deepEqual([changes, events, after], [0, [], before], `message ${index} had an effect`);
      // To aim an alias changes what is read, and is no write.
      if (changes === 0) assert.deepEqual(after.slice(0, -1), before.slice(0, -1), `message ${index} wrote in silence`);
      if (isAbort && !completes && uncommitted && request.sourceId === CE && !failed)
        assert.deepEqual(after, uncommitted, `abort ${index} left something`);
      uncommitted = commits && request.sourceId === CE && !completes ? before : undefined;

      if (!isUndone || isStep || request?.type === MessageType.Query || completes) {
        const others = twin.handle(bytes);
        // The traffic counters do count what failed.
        const readsCounters = answers.flatMap(listPaths).some(({ ids }) => ids[0] === 0);
        if (!readsCounters)
          assert.deepEqual(others.map(hex), replies.map(hex), `an earlier message left a trace in ${index}`);
      }
      before = after;
      if (!failed) accepted++;
    }
    assert.deepEqual(stateOf(twin), before);
    return accepted;
  }

  /** Whatever the messages do to the FEPO, the element finds a CE again, and leaves no timer when it is closed. */
  function checkAssociated(parts, maxValues, own): number {
    const [clock, wire] = [new VirtualClock(), []];
    const shared = { clock, libraries: withStandby, send: (bytes) => wire.push(bytes) };
    const fe = create({ ...shared, maxValues });
    const controllers = [CE, CE + 1].map(
      (id) => new ControlElement({ ...shared, id, elements: [FE], associations: true, onEvent() {} }),
    );
    const damage = seededRandom(own.int(0, 2 ** 30));
    function deliver(odds: number): void {
      for (let count = 0; wire.length > 0; count++) {
        assert(count < 100_000, "the messages never end");
        const bytes = wire.shift();
        const to = [fe, ...controllers].find(({ id }) => id === decodeMessage(bytes).destinationId);
        wire.push(...(to?.handle(to !== fe && own.chance(odds) ? mutateMessage(bytes, bytes, damage) : bytes) ?? []));
      }
    }
    fe.set("FEPO", 1, "", { CEFailoverPolicy: own.int(0, 1), HAMode: own.int(0, 2) });
    const association = fe.associate({ setupTimeout: 0.01 });
    let accepted = 0;
    for (const bytes of parts) {
      deliver(0.3);
      if (bytes.length === 0) {
        writeAsHost([fe], own);
        clock.runUntil(clock.now() + own.pick([0.001, 0.02]));
        continue;
      }
      const request = attempt(() => decodeMessage(bytes), DecodeError).value;
      const sourceId = own.chance(0.9) ? association.primary : CE;
      const replies = fe.handle(
        request ? (attempt(() => encodeMessage({ ...request, sourceId }), RangeError).value ?? bytes) : bytes,
      );
      if (replies.length > 0) accepted++;
      wire.push(...replies);
    }
    // No heartbeat will tell the element of a CE that has given it up, if the messages have switched them off.
    association.teardown();
    for (let round = 0; round < 10 && association.state !== "associated"; round++) {
      clock.runUntil(clock.now() + 0.005);
      deliver(0);
    }
    assert.equal(association.state, "associated");
    association.close();
    for (const controller of controllers) controller.close();
    wire.length = 0;
    clock.runUntil(1e7);
    assert.deepEqual(wire, []);
    return accepted;
  }

  return {
    make() {
      const classes = roll.pick([ALL, [1000], [2000], [2000], [WATCHED], [WATCHED], [2, WATCHED]]);
      const next = () => randomExchange(model, classes, roll);
      const parts = Array.from({ length: roll.int(1, 40) }, next)
        .flat()
        .map((bytes) => (roll.chance(0.12) ? mutateMessage(bytes, next()[0], random) : bytes))
        .flatMap((bytes) => (roll.chance(0.15) ? [bytes, HOST] : [bytes]));
      return joinParts([
        Uint8Array.of((roll.chance(0.2) ? CRAMPED : 0) | (roll.chance(0.25) ? ASSOCIATED : 0)),
        ...parts,
      ]);
    },

    check(input) {
      const [[mode], ...parts] = splitParts(input);
      const check = mode & ASSOCIATED ? checkAssociated : checkAlone;
      return [parts.length, check(parts, mode & CRAMPED ? 800 : undefined, diceOf(input))];
    },
  };
}
