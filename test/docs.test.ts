// Runs the examples of README.md and docs/ against the built package. A ```js block is a whole module, and the
// ```text block after it is its output. In a ```console block, what follows the `$` line is its output.

import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, it } from "vitest";

const pages = [
  "README.md",
  ...readdirSync("docs", { recursive: true })
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const env = { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined };
const run = async (program, args) => (await promisify(execFile)(program, args, { env })).stdout;
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w\- ]/g, "")
    .replaceAll(" ", "-");

describe.each(pages)("%s", (page) => {
  const text = readFileSync(page, "utf8");
  const blocks = [...text.matchAll(/^```(\w*)\n(.*?)^```$/gms)].map((match) => ({
    language: match[1],
    body: match[2],
    line: text.slice(0, match.index).split("\n").length,
  }));

  for (const [index, { language, body, line }] of blocks.entries()) {
    if (language === "js") {
      it.concurrent(`line ${line} prints what it says`, async () => {
        const expected = blocks[index + 1]?.language === "text" ? blocks[index + 1].body : "";
        expect(await run(process.execPath, ["--input-type=module", "-e", body])).toBe(expected);
      });
    } else if (language === "console") {
      it.skipIf(process.platform === "win32").concurrent(`line ${line} prints what it says`, async () => {
        const [, command, expected] = /^\$ (.*?)\n(.*)$/s.exec(body);
        expect(await run("sh", ["-c", `routewire() { "${process.execPath}" dist/cli.js "$@"; }; ${command}`])).toBe(
          expected,
        );
      });
    }
  }

  it("links only to what exists", () => {
    const broken = [...text.replace(/^```.*?^```$/gms, "").matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(
      ([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        if (!existsSync(target)) return true;
        return (
          anchor &&
          !readFileSync(target, "utf8")
            .match(/(?<=^#+ ).*/gm)
            .map(anchorOf)
            .includes(anchor)
        );
      },
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});
