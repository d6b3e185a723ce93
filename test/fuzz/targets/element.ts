// The forwarding element: `handle` never throws, its responses decode, and a message that is refused or rolled back
// changes nothing. A twin gets only the other messages, and must answer them alike: that shows what reading the
// values cannot, such as a key's index that was left behind. An input is a run of messages to a new element.

import assert from "node:assert/strict";
import { DecodeError, decodeMessage, ExecutionMode, listPaths, MessageType } from "../../../bindings/forces/index.js";
import { createModel, ForwardingElement, readPaths } from "../../../bindings/lfb/index.js";
import { amidJunk, hex } from "../../support/bytes.js";
import { dice } from "../../support/packets.js";
import { mutateMessage } from "../mutate.js";
import { CE, CLASSES, FE, libraries, randomRequest } from "../schema.js";
import { attempt, CONTROL_CODE, joinParts, splitParts, type Target } from "../target.js";

const isFailure = ({ data }) => data?.code !== undefined && data.code !== 0;

export function element(random): Target {
  const roll = dice(random);
  const given = libraries();
  const model = createModel(given);

  function create(maxValues: number | undefined, onNotice?) {
    const fe = new ForwardingElement({ id: FE, controllers: [CE], libraries: given, maxValues, onNotice });
    for (const id of CLASSES) fe.addInstance(id, 1);
    return fe;
  }
  const stateOf = (fe) => CLASSES.map((id) => fe.get(id, 1, ""));

  return {
    make() {
      const classes = roll.pick([CLASSES, [1000], [2000], [2000]]);
      const next = () => randomRequest(model, classes, roll);
      const messages = Array.from({ length: roll.int(1, 60) }, () =>
        roll.chance(0.25) ? mutateMessage(next(), next(), random) : next(),
      );
      return joinParts([Uint8Array.of(roll.chance(0.2) ? 1 : 0), ...messages]);
    },

    check(input) {
      const [[cramped], ...messages] = splitParts(input);
      const maxValues = cramped ? 600 : undefined;
      const texts = [];
      const [fe, twin] = [create(maxValues, ({ reason }) => texts.push(reason)), create(maxValues)];
      let [changes, accepted, before] = [0, 0, stateOf(fe)];
      fe.watch(() => changes++);
      for (const [index, bytes] of messages.entries()) {
        changes = 0;
        const responses = fe.handle(amidJunk(bytes));
        const request = attempt(() => decodeMessage(bytes), DecodeError).value;
        const answers = responses.map((response) => decodeMessage(response));
        for (const { sourceId, destinationId } of answers) assert.deepEqual([sourceId, destinationId], [FE, CE]);
        readPaths(model, answers);
        for (const text of texts.splice(0)) assert.doesNotMatch(text, CONTROL_CODE);

        const failed = answers.flatMap((answer) => listPaths(answer)).some(isFailure);
        const isUndone = failed && request?.flags.executionMode === ExecutionMode.AllOrNone;
        const mayChange = request?.type === MessageType.Config && !isUndone;
        assert(mayChange || changes === 0, `message ${index} was reported as a change`);
        const after = stateOf(fe);
        if (changes === 0) assert.deepEqual(after, before, `message ${index} changed the element`);
        if (changes > 0 || request?.type === MessageType.Query) {
          assert.deepEqual(
            twin.handle(bytes).map(hex),
            responses.map(hex),
            `an earlier message left a trace in ${index}`,
          );
        }
        before = after;
        if (answers.length > 0 && !failed) accepted++;
      }
      assert.deepEqual(stateOf(twin), before);
      return [messages.length, accepted];
    },
  };
}
