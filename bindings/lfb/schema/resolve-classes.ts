// Resolves whole libraries: what they load, their metadata, and their classes with all that those inherit.
// A defect that leaves every path and value readable is a warning, because the RFCs' own libraries have some.

import { checkArray, checkObject, show } from "../../common/arguments.js";
import { checkLibraryName, LibraryError } from "../errors.js";
import { LfbLimit } from "../limits.js";
import { type Member, structType } from "./compound.js";
import type { ClassDefinition, EventDeclaration, Library } from "./library.js";
import { type Place, type Session, TypeScope } from "./resolve-types.js";
import type { LfbClass, LfbEvent, LfbType, StructType } from "./types.js";

/** One library, resolved. */
export interface Resolved {
  readonly scope: TypeScope;
  /** All that it loads, directly or not, by name. */
  readonly loaded: ReadonlyMap<string, Resolved>;
  /** Its own classes. */
  readonly classes: LfbClass[];
}

/** Negative if version `a` is the earlier. */
export function compareVersions(a: string, b: string): number {
  const [[majorA, minorA = 0], [majorB, minorB = 0]] = [a, b].map((version) => version.split(".").map(Number));
  return majorA - majorB || minorA - minorB;
}

/** Resolves libraries, each once however many others load it. */
export class LibraryResolver {
  private readonly done = new Map<Library, Resolved>();
  private readonly open: Library[] = [];
  private readonly session: Session;

  constructor(lines = new WeakMap<object, number>()) {
    this.session = { lines, members: 0 };
  }

  resolve(library: Library): Resolved {
    const known = this.done.get(library);
    if (known) return known;
    const { name } = checkObject(library, "library");
    if (typeof name !== "string") throw new TypeError(`library.name must be a string, not ${show(name)}`);
    checkLibraryName(name);
    if (this.open.includes(library)) {
      throw new LibraryError(
        `a cycle of loads: ${[...this.open, library].map((each) => each.name).join(" -> ")}`,
        name,
      );
    }
    if (this.open.push(library) > LfbLimit.Loads + 1) throw tooManyLoads(name);
    const loaded = new Map<string, Resolved>();
    for (const each of checkArray(library.loads ?? [], "loads")) {
      const direct = this.resolve(each);
      for (const [provided, resolved] of direct.loaded) loaded.set(provided, resolved);
      loaded.set(each.name, direct);
      if (loaded.size > LfbLimit.Loads) throw tooManyLoads(name);
    }
    this.open.pop();
    const others = [...loaded.values()];
    const scope = new TypeScope(
      library,
      others.map((other) => other.scope),
      this.session,
    );
    const classes = new ClassResolver(scope, others).classes;
    const resolved = { scope, loaded, classes };
    this.done.set(library, resolved);
    return resolved;
  }
}

export function tooManyLoads(library: string): LibraryError {
  return new LibraryError(`more loaded libraries than the limit of ${LfbLimit.Loads}`, library);
}

class ClassResolver {
  readonly classes: LfbClass[];
  private readonly own = new Map<string, ClassDefinition>();
  private readonly inherited = new Map<string, LfbClass[]>();
  private readonly done = new Map<ClassDefinition, LfbClass>();
  private readonly open: string[] = [];
  private readonly frames = new Set<string>();
  private readonly metadata = new Set<string>();

  constructor(
    private readonly scope: TypeScope,
    loaded: readonly Resolved[],
  ) {
    const names = new Map<number, string>();
    for (const other of loaded) {
      for (const frame of other.scope.library.frames ?? []) this.frames.add(frame);
      for (const { name } of other.scope.library.metadata ?? []) this.metadata.add(name);
      for (const each of other.classes) {
        this.inherited.set(each.name, [...(this.inherited.get(each.name) ?? []), each]);
        names.set(each.id, each.name);
      }
    }
    for (const frame of checkArray(scope.library.frames ?? [], "frames")) this.frames.add(frame);
    this.checkMetadata();
    const definitions = checkArray(scope.library.classes ?? [], "classes");
    for (const definition of definitions) {
      const place = scope.placeOf("class", definition);
      const { id, name } = definition;
      const earlier = names.get(scope.integer(place, "LFBClassID", id)) ?? name;
      if (earlier !== name) scope.fail(place, `duplicate LFBClassID ${id}, already that of ${show(earlier)}`);
      if (this.own.has(name)) scope.fail(place, "duplicate name");
      names.set(id, name);
      this.own.set(name, definition);
    }
    this.classes = definitions.map((definition) => this.resolveClass(definition));
  }

  private checkMetadata(): void {
    const { scope } = this;
    const names = new Map<number, string>();
    for (const definition of checkArray(scope.library.metadata ?? [], "metadata")) {
      const place = scope.placeOf("metadata", definition);
      const { id, name } = definition;
      const earlier = names.get(scope.integer(place, "metadataID", id));
      if (earlier !== undefined) scope.fail(place, `duplicate metadataID ${id}, already that of ${show(earlier)}`);
      if (this.metadata.has(name)) scope.fail(place, "duplicate name");
      scope.resolve(definition.type, place);
      names.set(id, name);
      this.metadata.add(name);
    }
  }

  private parentOf(definition: ClassDefinition, place: Place): LfbClass | undefined {
    if (!definition.derivedFrom) return undefined;
    const { name, version } = definition.derivedFrom;
    const candidates = [...(this.inherited.get(name) ?? [])];
    const own = this.own.get(name);
    // A new version of a loaded class has the name of its parent.
    if (own && (own !== definition || candidates.length === 0)) candidates.push(this.resolveClass(own));
    candidates.sort((a, b) => compareVersions(a.version, b.version));
    const parent = candidates.find((each) => version === undefined || each.version === version);
    return (
      parent ?? this.scope.fail(place, `unknown parent class ${show(name)}${version ? ` version ${version}` : ""}`)
    );
  }

  private resolveClass(definition: ClassDefinition): LfbClass {
    const known = this.done.get(definition);
    if (known) return known;
    const { scope } = this;
    const { id, name, version = "1.0" } = definition;
    const place = scope.placeOf("class", definition);
    if (this.open.includes(name)) scope.fail(place, `a cycle of classes: ${[...this.open, name].join(" -> ")}`);
    if (this.open.push(name) > LfbLimit.TypeDepth) scope.tooDeep(place);
    const parent = this.parentOf(definition, place);
    this.open.pop();
    if (!/^\d{1,9}(\.\d{1,9})*$/.test(version)) scope.fail(place, `the version ${show(version)} is not like "1.0"`);

    const capabilities = checkArray(definition.capabilities ?? [], "capabilities");
    const members = scope.members(
      parent?.type.components ?? [],
      checkArray(definition.components ?? [], "components"),
      place,
      capabilities,
    );
    if (members.some((member) => member.id === 0)) {
      scope.fail(place, "componentID 0 is kept for the LFB's properties (RFC 7408 §2.5)");
    }
    members.sort((a, b) => Number(a.capability) - Number(b.capability));
    const type = scope.bounded(place, structType("struct", name, members));

    const eventBaseId = this.eventBaseOf(definition, place, type, parent);
    const events = this.eventsOf(definition, place, type, parent);
    if (events.size > 0 && eventBaseId === undefined) scope.warn(place, "its events have no baseID, and so no path");
    this.checkPorts(definition, place);
    const resolved = { id, name, version, library: scope.library.name, type, eventBaseId, events };
    this.done.set(definition, resolved);
    return resolved;
  }

  private eventBaseOf(
    definition: ClassDefinition,
    place: Place,
    type: StructType,
    parent?: LfbClass,
  ): number | undefined {
    const baseId = definition.eventBaseId ?? parent?.eventBaseId;
    if (baseId === undefined) return undefined;
    const taken = type.byId.get(this.scope.integer(place, "the events' baseID", baseId, 1));
    if (taken) this.scope.fail(place, `duplicate ID ${baseId}: the events' baseID, and ${show(taken.name)}`);
    if (baseId !== (parent?.eventBaseId ?? baseId)) {
      this.scope.fail(place, "the events' baseID differs from the parent's (RFC 5812 §4.7.6)");
    }
    return baseId;
  }

  private eventsOf(
    definition: ClassDefinition,
    within: Place,
    type: StructType,
    parent?: LfbClass,
  ): Map<number, LfbEvent> {
    const events = new Map(parent?.events);
    const names = new Set([...events.values()].map(({ name }) => name));
    const declarations = checkArray(definition.events ?? [], "events");
    this.scope.count(within, "events", events.size + declarations.length);
    for (const declared of declarations) {
      const place = this.scope.placeOf("event", declared, within);
      const earlier = events.get(this.scope.integer(place, "eventID", declared.id));
      if (earlier) this.scope.fail(place, `duplicate eventID ${declared.id}, already that of ${show(earlier.name)}`);
      if (names.has(declared.name)) this.scope.fail(place, "duplicate name");
      names.add(declared.name);
      events.set(declared.id, this.resolveEvent(declared, place, type));
    }
    return events;
  }

  private resolveEvent(declared: EventDeclaration, place: Place, root: StructType): LfbEvent {
    const walk = (steps: readonly string[]) => {
      let type: LfbType | undefined = root;
      let subscripts = 0;
      for (const step of checkArray(steps, `${place.what}: path`)) {
        if (type.kind === "array") subscripts++;
        type = type.kind === "array" ? type.element : type.kind === "atomic" ? undefined : type.byName.get(step)?.type;
        if (!type) {
          this.scope.warn(place, `unknown field ${show(step)}`);
          break;
        }
      }
      return { type, subscripts };
    };
    const { id, name, condition } = declared;
    const { subscripts } = walk(declared.target);
    const reports = checkArray(declared.reports ?? [], `${place.what}: reports`);
    this.scope.count(place, "reports", reports.length);
    const event = { id, name, condition, target: declared.target, reports, subscripts };
    // RFC 5812 §4.7.6.3: the reports are carried as if they had been defined in a structure.
    const members = new Map<string, Member>();
    for (const [at, steps] of reports.entries()) {
      const { type } = walk(steps);
      if (!type) return { ...event, report: undefined };
      const label = steps.join(".");
      this.scope.placeOf("report", { name: label }, place);
      const unique = members.has(label) ? `${label} (${at + 1})` : label;
      members.set(unique, { id: at + 1, name: unique, type });
    }
    return { ...event, report: structType("struct", name, [...members.values()]) };
  }

  private checkPorts(definition: ClassDefinition, within: Place): void {
    for (const port of [...(definition.inputPorts ?? []), ...(definition.outputPorts ?? [])]) {
      const place = this.scope.placeOf("port", port, within);
      for (const frame of port.frames ?? []) {
        if (!this.frames.has(frame)) this.scope.warn(place, `unknown frame type ${show(frame)}`);
      }
      for (const name of port.metadata ?? []) {
        if (!this.metadata.has(name)) this.scope.warn(place, `unknown metadata ${show(name)}`);
      }
    }
  }
}
