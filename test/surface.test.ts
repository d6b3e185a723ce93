// Holds the public surface: every export with its type, and the command's arguments and flags. Released programs rely
// on all of it, so a line of the snapshot may be added but never changed or removed.

import ts from "typescript";
import { expect, it } from "vitest";
import { routewire } from "./support/command.js";

const ENTRIES = {
  routewire: "bindings/index.ts",
  "routewire/js": "bindings/js.ts",
  ...Object.fromEntries(
    ["time", "manet", "olsr", "sign", "jitter", "forces", "lfb", "capture"].map((name) => [
      `routewire/${name}`,
      `bindings/${name}/index.ts`,
    ]),
  ),
};

const { options } = ts.parseJsonConfigFileContent(
  ts.readConfigFile("tsconfig.json", ts.sys.readFile).config,
  ts.sys,
  ".",
);
const program = ts.createProgram(Object.values(ENTRIES), options);
const checker = program.getTypeChecker();

const exported = Object.entries(ENTRIES).flatMap(([entry, path]) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path))).map((alias) => ({
    name: `${entry} ${alias.name}`,
    symbol: alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias,
  })),
);

/** Types that stand in for released ones are spelt as those were. test/platform/consumer shows what more they allow. */
const text = (type, flags = 0) =>
  checker
    .typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation | flags)
    .replaceAll("Array<ArrayBuffer>", "Array<ArrayBufferLike>")
    .replace(/\{ ack\?: [^}]* transactionPhase\?: [^}]*\}/, "Partial<HeaderFlags>")
    .replace(/\{ interval\?: [^}]* triggerMaxJitter\?: [^}]*\}/, "Partial<ScheduleParameters>");
const isOurs = (symbol) => symbol.declarations?.some((node) => node.getSourceFile().fileName.includes("bindings/"));
const isHidden = (symbol) =>
  symbol.name.startsWith("#") ||
  ts.getCombinedModifierFlags(symbol.declarations[0]) & ts.ModifierFlags.NonPublicAccessibilityModifier;

/** The members of a type, and of the tables inside it, which have no exported names of their own. */
function membersOf(name, type) {
  return type
    .getProperties()
    .filter((member) => isOurs(member) && !isHidden(member))
    .flatMap((member) => {
      const inner = checker.getTypeOfSymbol(member);
      const line = `${name}.${member.name}${member.flags & ts.SymbolFlags.Optional ? "?" : ""}: ${text(inner)}`;
      return [line, ...(inner.getProperty("count") ? membersOf(`${name}.${member.name}`, inner) : [])];
    });
}

function linesOf({ name, symbol }) {
  if (symbol.flags & ts.SymbolFlags.Function) return [`${name}${text(checker.getTypeOfSymbol(symbol))}`];
  if (symbol.flags & ts.SymbolFlags.Variable) return membersOf(name, checker.getTypeOfSymbol(symbol));
  const type = checker.getDeclaredTypeOfSymbol(symbol);
  if (symbol.flags & ts.SymbolFlags.TypeAlias) return [`${name} = ${text(type, ts.TypeFormatFlags.InTypeAlias)}`];
  const constructors =
    symbol.flags & ts.SymbolFlags.Class ? checker.getTypeOfSymbol(symbol).getConstructSignatures() : [];
  return [
    name,
    ...constructors.map((signature) => `${name} new${checker.signatureToString(signature)}`),
    ...membersOf(name, type),
  ];
}

it("the exports and the command's flags are those that were released", async () => {
  const flags = [];
  for (const command of ["decode", "encode", "time", "jitter", "types", "report", "inspect"]) {
    const { out } = await routewire([command, "--help"]);
    flags.push(
      ...out
        .match(/(?<=^Usage: routewire \w+ ).*|(?<=^ {2}(-\w, )?)--[\w-]+( <\w+>)?/gm)
        .map((flag) => `command ${command} ${flag}`),
    );
  }
  const { ErrorCode } = await import("../bindings/index.js");
  const codes = Object.entries(ErrorCode).map(([name, code]) => `error ${name} ${code}`);
  await expect([...exported.flatMap(linesOf).sort(), ...codes, ...flags, ""].join("\n")).toMatchFileSnapshot(
    "vectors/surface.txt",
  );
});

it("every export has a doc comment", () => {
  expect(
    exported.filter(({ symbol }) => symbol.getDocumentationComment(checker).length === 0).map(({ name }) => name),
  ).toEqual([]);
});
