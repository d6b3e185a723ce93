// Turns the elements of RFC 5812 §4.9 and RFC 7408 §3 into a Library. This file checks only their shape; what they
// mean is checked when the library is resolved. Whatever it does not read, it reports.

import { show } from "../../common/arguments.js";
import { checkLibraryName, LibraryError, Warnings } from "../errors.js";
import type {
  Access,
  ArrayDeclaration,
  ClassDefinition,
  ComponentDeclaration,
  EventDeclaration,
  Library,
  PortDeclaration,
  TypeDeclaration,
} from "./library.js";
import { parseInteger } from "./resolve-atomic.js";
import type { Element } from "./xml.js";

const TYPE_ELEMENTS = ["typeRef", "atomic", "array", "struct", "union", "alias"];

const CONDITIONS: Readonly<Record<string, EventDeclaration["condition"]>> = {
  eventCreated: "created",
  eventDeleted: "deleted",
  eventChanged: "changed",
  eventGreaterThan: "greaterThan",
  eventLessThan: "lessThan",
  eventBecomesEqualTo: "becomesEqualTo",
};

/** The attributes that the schemas give each element. */
const ATTRIBUTES: Readonly<Record<string, readonly string[]>> = {
  LFBLibrary: ["provides"],
  load: ["library", "location"],
  allowedRange: ["min", "max"],
  specialValue: ["value"],
  array: ["type", "length", "maxLength", "maxlength"],
  contentKey: ["contentKeyID"],
  component: ["componentID", "access"],
  capability: ["componentID", "access"],
  LFBClassDef: ["LFBClassID"],
  derivedFrom: ["version"],
  inputPort: ["group"],
  outputPort: ["group"],
  ref: ["dependency", "defaultValue", "availability"],
  events: ["baseID"],
  event: ["eventID"],
};

/** What the root element says that the library provides. */
export function providedName(root: Element, askedFor?: string): string {
  if (root.name !== "LFBLibrary") {
    throw new LibraryError(`the root element is ${show(root.name)}, not LFBLibrary`, askedFor, root.line);
  }
  const name = root.attributes.get("provides");
  if (!name) throw new LibraryError("<LFBLibrary> needs the attribute provides", askedFor, root.line);
  return checkLibraryName(name, root.line);
}

/** Reads one document. */
export class LibraryReader {
  readonly warnings: Warnings;
  private readonly read = new Set<Element>();

  constructor(
    private readonly root: Element,
    readonly name: string,
    private readonly lines: WeakMap<object, number>,
  ) {
    this.warnings = new Warnings(name);
  }

  /** The `<load>` elements. */
  loads(): { name: string; location: string | undefined; line: number }[] {
    return this.all(this.root, "load").map((load) => ({
      name: this.attribute(load, "library"),
      location: load.attributes.get("location"),
      line: load.line,
    }));
  }

  library(loads: readonly Library[]): Library {
    const { root, name } = this;
    const frames = this.list(root, "frameDefs", "frameDef").map((frame) => this.one(frame, "name").text);
    const dataTypes = this.list(root, "dataTypeDefs", "dataTypeDef").map((element) =>
      this.named(element, {
        type: this.type(element),
        derivedFrom: this.maybe(element, "derivedFrom")?.text,
        defaultValue: this.maybe(element, "defaultValue")?.text,
        synopsis: this.maybe(element, "synopsis")?.text,
      }),
    );
    const metadata = this.list(root, "metadataDefs", "metadataDef").map((element) => {
      const id = this.one(element, "metadataID");
      return this.named(element, { id: this.number(id, "metadataID", id.text), type: this.type(element) });
    });
    const classes = this.list(root, "LFBClassDefs", "LFBClassDef").map((element) => this.lfbClass(element));
    this.reportUnread(root);
    return { name, loads, frames, dataTypes, metadata, classes };
  }

  private fail(element: Element, problem: string): never {
    throw new LibraryError(problem, this.name, element.line);
  }

  private reportUnread(parent: Element): void {
    for (const name of parent.attributes.keys()) {
      if (ATTRIBUTES[parent.name]?.includes(name) || /^(xmlns$|(xmlns|xsi|xml):)/.test(name)) continue;
      this.warnings.add(`the attribute ${show(name)} has no meaning in <${parent.name}>`, parent.line);
    }
    for (const child of parent.children) {
      if (this.read.has(child)) this.reportUnread(child);
      else if (child.name !== "synopsis" && child.name !== "description") {
        this.warnings.add(`${show(child.name)} has no meaning in <${parent.name}>`, child.line);
      }
    }
  }

  private all(parent: Element, ...names: readonly string[]): Element[] {
    const found = parent.children.filter(({ name }) => names.includes(name));
    for (const element of found) this.read.add(element);
    return found;
  }

  private list(parent: Element, container: string, name: string): Element[] {
    return this.all(parent, container).flatMap((each) => this.all(each, name));
  }

  private maybe(parent: Element, ...names: readonly string[]): Element | undefined {
    const [first, second] = this.all(parent, ...names);
    if (second) this.fail(second, `<${parent.name}> already has <${first.name}>, so it cannot have <${second.name}>`);
    return first;
  }

  private one(parent: Element, ...names: readonly string[]): Element {
    return this.maybe(parent, ...names) ?? this.fail(parent, `<${parent.name}> needs <${names.join("> or <")}>`);
  }

  private attribute(element: Element, name: string): string {
    return element.attributes.get(name) ?? this.fail(element, `<${element.name}> needs the attribute ${name}`);
  }

  private number(element: Element, name: string, text = this.attribute(element, name)): number {
    return Number(parseInteger(text) ?? this.fail(element, `${name} must be an integer, not ${show(text)}`));
  }

  private maybeNumber(element: Element | undefined, name: string): number | undefined {
    return element?.attributes.has(name) ? this.number(element, name) : undefined;
  }

  /** A declaration with the element's name and line, and without the fields that the element leaves out. */
  private named<T extends object>(element: Element, fields: T): T & { name: string } {
    const declaration = present({ name: this.one(element, "name").text, ...fields });
    this.lines.set(declaration, element.line);
    return declaration;
  }

  private type(parent: Element): TypeDeclaration {
    const element = this.one(parent, ...TYPE_ELEMENTS);
    switch (element.name) {
      case "typeRef":
        return element.text;
      case "alias":
        return { kind: "alias", target: element.text };
      case "array":
        return this.array(element);
      case "atomic":
        return {
          kind: "atomic",
          baseType: this.one(element, "baseType").text,
          ranges: this.list(element, "rangeRestriction", "allowedRange").map((range) => ({
            min: this.attribute(range, "min"),
            max: this.attribute(range, "max"),
          })),
          specialValues: this.list(element, "specialValues", "specialValue").map((special) =>
            this.named(special, { value: this.attribute(special, "value") }),
          ),
        };
      default:
        return present({
          kind: element.name as "struct" | "union",
          derivedFrom: this.maybe(element, "derivedFrom")?.text,
          components: this.all(element, "component").map((component) => this.component(component)),
        });
    }
  }

  private array(element: Element): ArrayDeclaration {
    const kind = element.attributes.get("type") ?? "variable-size";
    if (kind !== "fixed-size" && kind !== "variable-size") this.fail(element, `unknown array type ${show(kind)}`);
    if (kind === "variable-size" && element.attributes.has("length")) {
      this.warnings.add('length has no meaning without type="fixed-size"', element.line);
    }
    return present({
      kind: "array" as const,
      element: this.type(element),
      length: kind === "fixed-size" ? this.number(element, "length") : undefined,
      // RFC 5812 has maxLength in its schema, and maxlength in its prose and example.
      maxLength: this.maybeNumber(element, "maxLength") ?? this.maybeNumber(element, "maxlength"),
      keys: this.all(element, "contentKey").map((key) => ({
        id: this.number(key, "contentKeyID"),
        fields: this.all(key, "contentKeyField").map(({ text }) => text),
      })),
    });
  }

  private component(element: Element): ComponentDeclaration {
    return this.named(element, {
      id: this.number(element, "componentID"),
      type: this.type(element),
      optional: this.maybe(element, "optional") && true,
      access: this.access(element),
      defaultValue: this.maybe(element, "defaultValue")?.text,
      synopsis: this.maybe(element, "synopsis")?.text,
    });
  }

  /** The schema allows a list of modes, although RFC 5812 §4.7.4 demands one. */
  private access(element: Element): Access | undefined {
    const modes = element.attributes.get("access")?.split(/\s+/);
    if (modes && modes.length > 1) {
      const problem = `a component has one access mode (RFC 5812 §4.7.4), so only ${show(modes[0])} counts`;
      this.warnings.add(problem, element.line);
    }
    return modes?.[0] as Access | undefined;
  }

  private lfbClass(element: Element): ClassDefinition {
    const parent = this.maybe(element, "derivedFrom");
    return this.named(element, {
      id: this.number(element, "LFBClassID"),
      version: this.maybe(element, "version")?.text,
      derivedFrom: parent && present({ name: parent.text, version: parent.attributes.get("version") }),
      inputPorts: this.list(element, "inputPorts", "inputPort").map((port) => this.port(port)),
      outputPorts: this.list(element, "outputPorts", "outputPort").map((port) => this.port(port)),
      components: this.list(element, "components", "component").map((each) => this.component(each)),
      capabilities: this.list(element, "capabilities", "capability").map((each) => this.component(each)),
      eventBaseId: this.maybeNumber(this.maybe(element, "events"), "baseID"),
      events: this.list(element, "events", "event").map((event) => this.event(event)),
      synopsis: this.maybe(element, "synopsis")?.text,
    });
  }

  private port(element: Element): PortDeclaration {
    const refs = (parent: Element): string[] =>
      this.all(parent, "ref", "one-of", "metadataSet").flatMap((each) =>
        each.name === "ref" ? each.text : refs(each),
      );
    const within = (...names: string[]) =>
      this.all(element, "expectation", "product").flatMap((each) => this.all(each, ...names).flatMap(refs));
    return this.named(element, {
      group: /^(true|1)$/.test(element.attributes.get("group") ?? ""),
      frames: within("frameExpected", "frameProduced"),
      metadata: within("metadataExpected", "metadataProduced"),
    });
  }

  private event(element: Element): EventDeclaration {
    const steps = (path: Element) => this.all(path, "eventField", "eventSubscript").map(({ text }) => text);
    return this.named(element, {
      id: this.number(element, "eventID"),
      target: steps(this.one(element, "eventTarget")),
      condition: CONDITIONS[this.one(element, ...Object.keys(CONDITIONS)).name],
      reports: this.list(element, "eventReports", "eventReport").map(steps),
    });
  }
}

function present<T extends object>(fields: T): T {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as T;
}
