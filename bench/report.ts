// The results as Markdown tables, which read well in a terminal too.

import type { Ratio, Results } from "./race.js";

export function figure(value: number | string | undefined): string {
  if (typeof value !== "number") return value ?? "";
  return value >= 1000 ? Math.round(value).toLocaleString("en") : value.toPrecision(3);
}

function table(rows: readonly string[][]): string {
  const widths = rows[0].map((_, column) => Math.max(3, ...rows.map((row) => row[column].length)));
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |\n`;
  return [rows[0], widths.map((width) => "-".repeat(width)), ...rows.slice(1)].map(line).join("");
}

function verdict({ median, target, atMost }: Ratio): string {
  if (target === undefined) return "";
  return `${atMost ? "at most " : ""}${target}x: ${(atMost ? median <= target : median >= target) ? "met" : "missed"}`;
}

export function report({ ratios, figures, notes }: Results): string {
  const parts = [notes.map((note) => `- ${note}\n`).join("")];
  const rows = ratios.map((each) => [
    each.name,
    each.against,
    `${figure(each.median)}x`,
    `${figure(each.least)} to ${figure(each.most)}`,
    verdict(each),
  ]);
  if (rows.length > 0) parts.push(table([["Workload", "Against", "Ratio", "Spread", "Target"], ...rows]));
  for (const title of new Set(figures.map((each) => each.table))) {
    const members = figures.filter((each) => each.table === title);
    const columns = [...new Set(members.flatMap(({ values }) => Object.keys(values)))];
    parts.push(
      table([
        [title, ...columns],
        ...members.map(({ name, values }) => [name, ...columns.map((column) => figure(values[column]))]),
      ]),
    );
  }
  return parts.join("\n");
}
