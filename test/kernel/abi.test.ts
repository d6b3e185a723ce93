// A host and a module agree through Abi.Version alone, so whatever they must agree on is pinned to it here.

import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { Abi } from "../../assembly/shared/layout.js";

/** The digest of each version. Never change that of a released one: raise Abi.Version, and add a line. */
const DIGESTS = {
  1: "61c33640cd6024f4",
  2: "e48fc1b2afbeebda",
};

/** Every address, size and limit in the files that lay out memory. */
async function layout() {
  const files = readdirSync("assembly/shared").filter((name) => name.endsWith("layout.ts"));
  const modules = await Promise.all(files.map((name) => import(`../../assembly/shared/${name.slice(0, -3)}.ts`)));
  return modules
    .flatMap((enums) => Object.entries(enums))
    .flatMap(([group, members]) =>
      Object.entries(members)
        .filter(([, value]) => typeof value === "number")
        .map(([member, value]) => `${group}.${member} = ${value}`),
    );
}

/** Every export of a module, with the types of its parameters and its result. */
function exportsOf(module) {
  const text = readFileSync(`build/${module}.wat`, "utf8");
  const heads = new Map([...text.matchAll(/^ \(func (\S+)(.*)/gm)].map(([, name, head]) => [name, head]));
  return [...text.matchAll(/^ \(export "(\w+)" \(\w+ (\S+)\)\)/gm)].map(
    ([, name, target]) => `${name}${heads.get(target).replace(/\$\S+ /g, "")}`,
  );
}

it.each(["simd", "scalar"])("the layout and the exports of %s change only with Abi.Version", async (module) => {
  const lines = [...(await layout()), ...exportsOf(module), ...exportsOf(`writer-${module}`)].sort();
  expect(lines).toContain("abiVersion (result i32)");
  expect(lines).toContain("Memory.Page = 65536");
  expect(createHash("sha256").update(lines.join("\n")).digest("hex").slice(0, 16)).toBe(DIGESTS[Abi.Version]);
});
