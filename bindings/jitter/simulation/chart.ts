// The simulation's outcomes as an SVG chart: a line for each closed form, and a dot for each simulated rate.
// The values of MAXJITTER double from one to the next, so that axis is logarithmic, with zero set apart on its left.
// There is no background, and every colour is a mid-tone that reads on a white page and on a dark one.

import type { CollisionRate, Outcome, Scenario } from "./channel.js";

const WIDTH = 720;
const HEIGHT = 420;
const PLOT = { left: 64, right: 690, top: 84, bottom: 356 };
const ZERO_X = 92;
const LOG_AXIS = { left: 170, right: 662 };
/** A label closer than this to the one before it is left out. */
const LABEL_WIDTH = 56;
const INK = "#78808a";
const SERIES = [
  { name: "triggered", label: "All triggered by one event", colour: "#d9661f" },
  { name: "periodic", label: "Periodic, drifting apart from a common start", colour: "#2f81e0" },
] as const;

function duration(seconds: number): string {
  const round = (value: number) => Number(value.toPrecision(3));
  return seconds > 0 && seconds < 1 ? `${round(seconds * 1000)} ms` : `${round(seconds)} s`;
}

function text(x: number, y: number, content: string, attributes = ""): string {
  return `<text x="${x}" y="${y}"${attributes && ` ${attributes}`}>${content}</text>`;
}

/** Draws outcomes that are sorted by MAXJITTER: zero, and then at least two others. */
export function drawChart(scenario: Scenario, outcomes: readonly Outcome[]): string {
  const jittered = outcomes.slice(1);
  const low = jittered[0].maxJitter;
  const span = Math.log(jittered[jittered.length - 1].maxJitter / low);
  const pixels = (value: number) => Math.round(value * 10) / 10;
  const x = ({ maxJitter }: Outcome) =>
    maxJitter === 0
      ? ZERO_X
      : pixels(LOG_AXIS.left + ((LOG_AXIS.right - LOG_AXIS.left) * Math.log(maxJitter / low)) / span);
  const y = (rate: number) => pixels(PLOT.bottom - rate * (PLOT.bottom - PLOT.top));

  const { routers, interval, airtime } = scenario;
  const title = `Collisions among ${routers} routers: interval ${duration(interval)}, airtime ${duration(airtime)}`;
  const parts = [`<title>${title}</title>`, text(PLOT.left, 26, title, 'font-size="16" font-weight="600"')];

  for (const percent of [0, 25, 50, 75, 100]) {
    const level = y(percent / 100);
    parts.push(`<path d="M${PLOT.left} ${level}H${PLOT.right}" stroke="${INK}" opacity="${percent ? 0.25 : 0.8}"/>`);
    parts.push(text(PLOT.left - 8, level + 4, `${percent}%`, 'text-anchor="end"'));
  }
  let labelled = -Infinity;
  for (const outcome of outcomes) {
    if (x(outcome) - labelled < LABEL_WIDTH) continue;
    labelled = x(outcome);
    parts.push(text(labelled, PLOT.bottom + 22, duration(outcome.maxJitter), 'text-anchor="middle"'));
  }
  const caption = "MAXJITTER (logarithmic). Dots are simulated; solid lines are the closed forms.";
  parts.push(text((PLOT.left + PLOT.right) / 2, HEIGHT - 14, caption, 'text-anchor="middle"'));

  SERIES.forEach(({ name, label, colour }, index) => {
    // The series meet at zero, so the second has smaller dots, which leave the first in sight.
    const dot = (cx: number, cy: number) => `<circle cx="${cx}" cy="${cy}" r="${5.5 - 2 * index}" fill="${colour}"/>`;
    const line = (rate: keyof CollisionRate, style: string) => {
      const points = jittered.map((outcome) => `${x(outcome)},${y(outcome[name][rate])}`).join(" ");
      return `<polyline points="${points}" fill="none" stroke="${colour}" ${style}/>`;
    };
    parts.push(line("closedForm", 'stroke-width="2" opacity="0.7"'), line("simulated", 'stroke-dasharray="2 4"'));
    for (const outcome of outcomes) parts.push(dot(x(outcome), y(outcome[name].simulated)));
    const legend = PLOT.left + 6 + 230 * index;
    parts.push(dot(legend, 50), text(legend + 12, 55, label));
  });

  const style = `font-family="system-ui, sans-serif" font-size="13" fill="${INK}"`;
  const open = `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" ${style}>`;
  return `${open}\n${parts.map((part) => `  ${part}\n`).join("")}</svg>\n`;
}
