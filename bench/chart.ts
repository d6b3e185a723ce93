// The kernels' speed against the fallback, as a bar chart that reads on a light page and on a dark one.

import type { Results } from "./race.js";
import { figure } from "./report.js";

const [LEFT, WIDTH, TOP, ROW] = [250, 440, 44, 30];
const COLOURS = { simd: "#2f81f7", scalar: "#d29922" };
const INK = "#7d8590";

export function drawChart({ figures }: Results): string {
  const rows = figures.filter(({ table }) => table.startsWith("Kernels"));
  const speedUp = (values: Record<string, number | string>, backend: string): number =>
    Number(values.js) / Number(values[backend]);
  const scale = WIDTH / Math.max(1, ...rows.map(({ values }) => speedUp(values, "simd")));
  const bottom = TOP + ROW * rows.length;
  const bars = rows.flatMap(({ name, values }, row) => [
    `<text x="${LEFT - 8}" y="${TOP + ROW * row + 16}" text-anchor="end">${name}</text>`,
    ...Object.entries(COLOURS).map(([backend, colour], bar) => {
      const [y, width] = [TOP + ROW * row + 12 * bar, scale * speedUp(values, backend)];
      const label = `<text x="${(LEFT + Math.max(width, scale) + 5).toFixed(1)}" y="${y + 9}" font-size="10">${figure(speedUp(values, backend))}x</text>`;
      return `<rect x="${LEFT}" y="${y}" width="${width.toFixed(1)}" height="11" rx="2" fill="${colour}"/>${label}`;
    }),
  ]);
  const legend = Object.entries(COLOURS).map(
    ([backend, colour], index) =>
      `<rect x="${LEFT + 300 + 70 * index}" y="12" width="11" height="11" rx="2" fill="${colour}"/><text x="${LEFT + 316 + 70 * index}" y="22">${backend}</text>`,
  );
  const x = (LEFT + scale).toFixed(1);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${LEFT + WIDTH + 50} ${bottom + 22}" role="img" font-family="system-ui, sans-serif" font-size="12" fill="${INK}">`,
    "<title>Speed of the WASM kernels against the JavaScript fallback</title>",
    `<text x="${LEFT}" y="22" font-weight="bold">Times as fast as the JavaScript fallback</text>`,
    ...legend,
    ...bars,
    `<path d="M${x} ${TOP - 6}V${bottom}" stroke="${INK}" stroke-dasharray="3 3"/>`,
    `<text x="${x}" y="${bottom + 14}" text-anchor="middle">fallback</text>`,
    "</svg>\n",
  ].join("\n");
}
