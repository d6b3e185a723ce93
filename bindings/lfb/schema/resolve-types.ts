// Resolves the types that one library declares, each once and on demand, so that they may be declared in any order.
// Every rule about a library's types stands here, whether it came from XML or was written as an object.

import { checkArray, checkFlag, checkObject, show } from "../../common/arguments.js";
import { asMisfit, LibraryError, nameProblem, Warnings } from "../errors.js";
import { LfbLimit } from "../limits.js";
import { builtInType } from "./atoms.js";
import { arrayType, contentKey, type Member, structType } from "./compound.js";
import type {
  ArrayDeclaration,
  ComponentDeclaration,
  Library,
  Literal,
  StructDeclaration,
  TypeDeclaration,
  TypeDefinition,
} from "./library.js";
import { deriveAtomic, literalValue } from "./resolve-atomic.js";
import type { ArrayType, LfbType, StructType } from "./types.js";

const ACCESS_MODES = ["read-only", "read-write", "write-only", "read-reset", "trigger-only"] as const;

/** What the libraries of one call share. */
export interface Session {
  /** The line of each declaration that came from XML. */
  readonly lines: WeakMap<object, number>;
  /** Members resolved so far. */
  members: number;
}

/** Where a declaration is: in words, and as the nearest object that may have a line. */
export interface Place {
  readonly what: string;
  readonly node: object;
}

/** The types of one library. */
export class TypeScope {
  readonly warnings: Warnings;
  /** Its own named types and those of all that it loads. */
  readonly visible = new Map<string, { definition: TypeDefinition; owner: TypeScope }>();
  private readonly resolved = new Map<string, LfbType>();
  /** The named types being resolved, outermost first. */
  private readonly open: string[] = [];
  private nesting = 0;
  /** For each type, those that it is known to augment. */
  private readonly proven = new Map<LfbType, Set<LfbType>>();

  constructor(
    readonly library: Library,
    loaded: Iterable<TypeScope>,
    private readonly session: Session,
  ) {
    this.warnings = new Warnings(library.name);
    for (const owner of [...loaded, this]) {
      for (const definition of checkArray(owner.library.dataTypes ?? [], "dataTypes")) {
        const place = this.placeOf("type", definition);
        const earlier = this.visible.get(definition.name)?.owner.library.name;
        if (earlier !== undefined) this.fail(place, `duplicate name, already defined in ${earlier}`);
        if (builtInType(definition.name)) this.fail(place, "the name of a built-in type cannot be defined again");
        this.visible.set(definition.name, { definition, owner });
      }
    }
    for (const definition of library.dataTypes ?? []) this.named(definition.name, this.placeOf("type", definition));
  }

  fail(place: Place, problem: string): never {
    throw new LibraryError(`${place.what}: ${problem}`, this.library.name, this.session.lines.get(place.node));
  }

  warn(place: Place, problem: string): void {
    this.warnings.add(`${place.what}: ${problem}`, this.session.lines.get(place.node));
  }

  /** Checks that a declaration has a usable name, and says where it is. */
  placeOf(kind: string, node: { name: string }, within?: Place): Place {
    const { name } = checkObject(node, kind);
    const place = { what: `${within ? `${within.what}, ` : ""}${kind} ${show(name)}`, node };
    const problem = nameProblem(name);
    if (problem) this.fail(place, problem);
    return place;
  }

  integer(place: Place, field: string, value: number, min = 0): number {
    if (Number.isInteger(value) && value >= min && value <= LfbLimit.Id) return value;
    return this.fail(place, `${field} must be an integer from ${min} to ${LfbLimit.Id}, not ${show(value)}`);
  }

  /** Counts members against the limits. */
  count(place: Place, what: string, count: number, limit: number = LfbLimit.Members): void {
    if (count > limit) this.fail(place, `${count} ${what}, and the limit is ${limit}`);
    this.session.members += count;
    if (this.session.members > LfbLimit.AllMembers) {
      this.fail(place, `the libraries have more members than the limit of ${LfbLimit.AllMembers}`);
    }
  }

  /** Runs `work`, and blames `place` for a misfit. */
  at<T>(place: Place, work: () => T): T {
    try {
      return work();
    } catch (caught) {
      return this.fail(place, asMisfit(caught).reason);
    }
  }

  /** Returns `type` if it is within the limits. */
  bounded<T extends LfbType>(place: Place, type: T): T {
    if (type.depth > LfbLimit.TypeDepth) this.tooDeep(place);
    if (type.weight > LfbLimit.FirstValues) {
      this.fail(place, `it starts with ${type.weight} values, and the limit is ${LfbLimit.FirstValues}`);
    }
    return type;
  }

  tooDeep(place: Place): never {
    return this.fail(place, `nested deeper than the limit of ${LfbLimit.TypeDepth} levels`);
  }

  /** `augments` is a `derivedFrom` that stood outside the declaration. */
  resolve(declared: TypeDeclaration, place: Place, augments?: LfbType): LfbType {
    if (typeof declared === "string") return this.named(declared, place);
    checkObject(declared, `${place.what}: type`);
    if (++this.nesting > LfbLimit.TypeDepth) this.tooDeep(place);
    const type = this.declaration(declared, place, augments);
    this.nesting--;
    return this.bounded(place, type);
  }

  /** The inherited members and then the new ones. One with an inherited ID and name augments it (RFC 5812 §4.5.7). */
  members(
    inherited: readonly Member[],
    components: readonly ComponentDeclaration[],
    within: Place,
    capabilities: readonly ComponentDeclaration[] = [],
  ): Member[] {
    const own = [...components, ...capabilities];
    this.count(within, "components", inherited.length + own.length);
    const byId = new Map(inherited.map((member) => [member.id, member]));
    const names = new Set(inherited.map(({ name }) => name));
    const replaceable = new Set(byId.keys());
    for (const [at, declared] of own.entries()) {
      const place = this.placeOf("component", declared, within);
      const { id, name, access } = declared;
      const optional = checkFlag(declared.optional, `${place.what}: optional`);
      const capability = at >= components.length;
      const earlier = byId.get(this.integer(place, "componentID", id));
      const augments = earlier?.name === name && replaceable.delete(id);
      if (earlier && !augments) this.fail(place, `duplicate componentID ${id}, already that of ${show(earlier.name)}`);
      if (!earlier && names.has(name)) this.fail(place, "duplicate name");
      if (access !== undefined && !ACCESS_MODES.includes(access)) this.fail(place, `unknown access ${show(access)}`);
      const type = this.withDefault(this.resolve(declared.type, place), declared.defaultValue, place);
      if (earlier && !extendsType(type, earlier.type, this.proven)) {
        this.fail(place, `${type.name} does not augment the inherited type ${earlier.type.name}`);
      }
      names.add(name);
      byId.set(id, {
        id,
        name,
        type,
        optional,
        access: capability ? "read-only" : (access ?? earlier?.access),
        capability,
      });
    }
    return [...byId.values()];
  }

  private named(name: string, user: Place): LfbType {
    const known = this.resolved.get(name);
    if (known) return known;
    const entry = this.visible.get(name);
    if (entry && entry.owner !== this) return entry.owner.named(name, user);
    const type = entry ? this.define(entry.definition) : builtInType(name);
    if (!type) return this.fail(user, `unknown type ${show(name)}`);
    if (type.kind === "atomic" && type.size !== undefined && !(type.size >= 1 && type.size <= LfbLimit.StringLength)) {
      this.fail(user, `${show(name)} must have from 1 to ${LfbLimit.StringLength} octets`);
    }
    this.resolved.set(name, type);
    return type;
  }

  private define(definition: TypeDefinition): LfbType {
    const { name, derivedFrom } = definition;
    const place = this.placeOf("type", definition);
    const start = this.open.indexOf(name);
    if (start >= 0) this.fail(place, `a cycle of types: ${[...this.open.slice(start), name].join(" -> ")}`);
    if (this.open.push(name) > LfbLimit.TypeDepth) this.tooDeep(place);
    const augments = derivedFrom === undefined ? undefined : this.named(derivedFrom, place);
    const type = this.resolve(definition.type, place, augments);
    if (derivedFrom !== undefined && !takesParent(definition.type, derivedFrom)) {
      this.warn(place, `derivedFrom ${show(derivedFrom)} has no meaning beside this type (RFC 5812 §4.5.7)`);
    }
    this.open.pop();
    return { ...this.withDefault(type, definition.defaultValue, place), name };
  }

  private withDefault(type: LfbType, literal: Literal | undefined, place: Place): LfbType {
    // RFC 7408 §2.2, rule 1: the default of a compound type is ignored.
    if (literal === undefined || type.kind !== "atomic") return type;
    const defaultValue = this.at({ ...place, what: `${place.what}, defaultValue` }, () => literalValue(type, literal));
    return { ...type, defaultValue };
  }

  private declaration(declared: Exclude<TypeDeclaration, string>, place: Place, augments?: LfbType): LfbType {
    switch (declared.kind) {
      case "atomic": {
        const base = this.named(declared.baseType, place);
        if (base.kind !== "atomic") return this.fail(place, `the baseType ${show(base.name)} is not atomic`);
        this.count(place, "special values", base.specialValues.size + (declared.specialValues?.length ?? 0));
        this.count(place, "ranges", base.ranges.length + (declared.ranges?.length ?? 0));
        for (const special of checkArray(declared.specialValues ?? [], "specialValues")) {
          this.placeOf("special value", special, place);
        }
        return this.at(place, () => deriveAtomic(base, declared));
      }
      case "alias":
        return { ...this.named(declared.target, place), alias: true };
      case "array":
        return this.array(declared, place, augments);
      case "struct":
      case "union":
        return this.struct(declared, place, augments);
      default:
        return this.fail(place, `unknown kind of type ${show((declared as { kind: unknown }).kind)}`);
    }
  }

  private struct(declared: StructDeclaration, place: Place, augments?: LfbType): StructType {
    const base = declared.derivedFrom === undefined ? augments : this.named(declared.derivedFrom, place);
    if (base && (base.kind !== "struct" || declared.kind !== "struct")) {
      return this.fail(place, `a ${declared.kind} cannot be derived from ${show(base.name)} (RFC 5812 §4.5.7)`);
    }
    const own = checkArray(declared.components, `${place.what}: components`);
    const members = this.members(base?.components ?? [], own, place);
    if (members.length === 0) this.fail(place, `a ${declared.kind} needs a component`);
    return structType(declared.kind, declared.kind, members);
  }

  private array(declared: ArrayDeclaration, place: Place, base?: LfbType): ArrayType {
    if (base && base.kind !== "array") {
      return this.fail(place, `an array cannot be derived from ${show(base.name)} (RFC 5812 §4.5.7)`);
    }
    const element = this.resolve(declared.element, place, base?.element);
    if (base && !extendsType(element, base.element, this.proven)) {
      this.fail(place, `${element.name} does not augment the inherited type ${base.element.name}`);
    }
    const keys = new Map(base?.keys);
    for (const { id, fields } of checkArray(declared.keys ?? [], `${place.what}: keys`)) {
      const key = { ...place, what: `${place.what}, key ${this.integer(place, "contentKeyID", id)}` };
      if (keys.has(id)) this.fail(key, `duplicate contentKeyID ${id}`);
      if (checkArray(fields, `${key.what}: fields`).length === 0) this.fail(key, "a key needs a field");
      this.count(place, "keys", keys.size + 1, LfbLimit.Keys);
      this.count(key, "fields", fields.length, LfbLimit.Keys);
      keys.set(
        id,
        this.at(key, () => contentKey(element, id, fields)),
      );
    }
    const inheritedLength = base?.fixed ? base.maxLength : undefined;
    const length = declared.length === undefined ? inheritedLength : this.integer(place, "length", declared.length);
    const maxLength =
      declared.maxLength === undefined
        ? (base?.maxLength ?? Number.POSITIVE_INFINITY)
        : this.integer(place, "maxLength", declared.maxLength);
    return arrayType(element, length, maxLength, keys);
  }
}

/** Whether a declaration makes use of a `derivedFrom` that stands outside it. */
function takesParent(declared: TypeDeclaration, parent: string): boolean {
  if (typeof declared === "string" || declared.kind === "atomic" || declared.kind === "alias") return false;
  return declared.kind === "array" || (declared.derivedFrom ?? parent) === parent;
}

/** Whether every path that is possible in `base` is possible in `type`, and leads to the same built-in type. */
function extendsType(type: LfbType, base: LfbType, proven: Map<LfbType, Set<LfbType>>): boolean {
  // Types share parts, so without a memory this walk could take exponential time.
  if (type === base || proven.get(type)?.has(base)) return true;
  proven.set(type, (proven.get(type) ?? new Set<LfbType>()).add(base));
  if (type.kind === "atomic") return base.kind === "atomic" && type.base === base.base;
  if (type.kind === "array") return base.kind === "array" && extendsType(type.element, base.element, proven);
  return (
    base.kind === type.kind &&
    base.components.every(({ id, type: inherited }) => {
      const own = type.byId.get(id);
      return own !== undefined && extendsType(own.type, inherited, proven);
    })
  );
}
