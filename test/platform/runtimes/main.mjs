// `npm run runtimes [-- NAME...]`: installs other runtimes from npm into a temporary folder, and runs the platform
// check in each. They are 90 to 190 MB apiece, and a git install would fetch them all, so package.json names none.

import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { assertReport } from "../expected.mjs";
import { builtProject, bundle, nodeReport, run } from "../project.mjs";

/** By import, by require, and with the exported .wasm files. */
const PROGRAMS = ["report.mjs", "report.cjs", "modules.mjs"];

const runPrograms =
  (...flags) =>
  async (program, project, reference) => {
    for (const file of PROGRAMS) {
      const output = await run(project, program, [...flags, file], { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" });
      assertReport(JSON.parse(output), reference);
    }
    return "simd, scalar and js, shared too; by import, by require and from the .wasm files";
  };

/** `workerd test` calls the worker's test handler, and opens no socket. */
async function runWorkerd(program, project, reference) {
  for (const name of ["workerd.js", "workerd.capnp"]) cpSync(new URL(name, import.meta.url), join(project, name));
  const files = { entryPoints: [join(project, "workerd.js")], outfile: join(project, "workerd.bundle.js") };
  await bundle({ ...files, external: ["*.wasm", "*.pcap"] });
  const output = await run(project, program, ["test", "workerd.capnp"]);
  const { embedded, precompiled, given } = JSON.parse(output);
  assertReport(embedded, reference, { plain: ["js"] });
  assertReport(precompiled, reference, { auto: "js" });
  if (given !== "simd") throw new Error(`createCodec({ module }) took the ${given} backend`);
  return `simd and scalar from precompiled modules, and js, shared too; without a module: ${embedded.auto.reason}`;
}

const RUNTIMES = {
  node22: { name: "node", range: "22", check: runPrograms() },
  node24: { name: "node", range: "24", check: runPrograms() },
  bun: { name: "bun", range: "latest", check: runPrograms("--no-install") },
  deno: { name: "deno", range: "latest", check: runPrograms("run", "--allow-read=.", "--cached-only") },
  workerd: { name: "workerd", range: "latest", check: runWorkerd },
};

async function install(folder, { name, range }) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), "{}");
  await run(folder, "npm", ["install", "--no-audit", "--no-fund", `${name}@${range}`]);
  const { version } = JSON.parse(readFileSync(join(folder, "node_modules", name, "package.json"), "utf8"));
  return { program: join(folder, "node_modules/.bin", name), label: `${name} ${version}` };
}

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(RUNTIMES);
if (!wanted.every((key) => Object.hasOwn(RUNTIMES, key))) {
  console.error(`The runtimes are: ${Object.keys(RUNTIMES).join(", ")}`);
  process.exit(2);
}

const project = await builtProject();
try {
  const reference = await nodeReport(project);
  for (const key of wanted) {
    try {
      const { program, label } = await install(join(project, "runtimes", key), RUNTIMES[key]);
      console.log(`ok      ${label}: ${await RUNTIMES[key].check(program, project, reference)}`);
    } catch (error) {
      console.log(`FAILED  ${key}: ${error.message}`);
      process.exitCode = 1;
    }
  }
} finally {
  rmSync(project, { recursive: true, force: true });
}
