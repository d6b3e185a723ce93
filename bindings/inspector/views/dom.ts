// Every element is made here, and every string becomes a text node: nothing is ever parsed as HTML.

export function byId<Type extends HTMLElement = HTMLElement>(id: string): Type {
  return document.getElementById(id) as Type;
}

type Attributes = Readonly<Record<string, string | number>>;

function fill<Type extends Element>(node: Type, attributes: Attributes, children: (Node | string)[]): Type {
  for (const name in attributes) node.setAttribute(name, `${attributes[name]}`);
  node.append(...children);
  return node;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function button(attributes: Attributes, act: () => void, ...content: (Node | string)[]): HTMLElement {
  const node = element("button", { type: "button", ...attributes }, ...content);
  node.addEventListener("click", act);
  return node;
}

export function shape(tag: string, attributes: Attributes, ...children: (Node | string)[]): SVGElement {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Such as "1 packet" or "50,000 packets". */
export function tally(number: number, noun: string): string {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

export const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));

/** The number in the data attribute `name` of the event's target or its nearest ancestor that has one, or -1. */
export function numberAt({ target }: Event, name: string): number {
  return Number((target as Element).closest(`[data-${name}]`)?.getAttribute(`data-${name}`) ?? -1);
}
