// TypeScript declarations for the named types of LFB libraries. They are made from the declarations and not from the
// resolved types, so that each type is written once and the output grows no faster than the XML.

import { escapeText } from "../lfb/errors.js";
import { builtInType, isNumeric } from "../lfb/schema/atoms.js";
import type { ComponentDeclaration, Library, TypeDeclaration, TypeDefinition } from "../lfb/schema/library.js";
import { LibraryResolver, type Resolved } from "../lfb/schema/resolve-classes.js";
import type { TypeScope } from "../lfb/schema/resolve-types.js";
import type { AtomicType } from "../lfb/schema/types.js";

/** Types that the output declares for itself, where it needs them. A union holds one member at most. */
const HELPERS = {
  OneOf:
    "type OneOf<T> = { [K in keyof T]-?: { [P in keyof T]?: P extends K ? T[P] | undefined : undefined } }[keyof T];",
  Augmented: "type Augmented<Base, Own> = Omit<Base, keyof Own> & Own;",
  Table: "type Table<Row> = ReadonlyMap<number, Row> | readonly Row[];",
  RowOf: "type RowOf<T> = T extends ReadonlyMap<number, infer Row> ? Row : never;",
};

/** What TypeScript does not take as a type's name, and the names that the output itself uses. */
const RESERVED = `abstract any arguments as asserts await bigint boolean break case catch class const continue debugger
  declare default delete do else enum eval export extends false finally for function globalThis if implements import in
  infer instanceof interface intrinsic keyof let never new null number object package private protected public readonly
  return static string super switch symbol this throw true try type typeof undefined unique unknown var void while with
  yield Map ReadonlyMap Uint8Array Omit OneOf Augmented Table RowOf`;

function quote(text: string): string {
  return escapeText(JSON.stringify(text));
}

/** A doc comment, in which no text can end the comment or be a tag such as the one that turns errors off. */
function comment(lines: readonly (string | undefined)[], indent: string): string {
  const safe = lines.flatMap((line) => (line ? escapeText(line).replace(/(?<=\*)\/|@/g, "\\$&") : []));
  if (safe.length <= 1) return safe.map((line) => `${indent}/** ${line} */\n`).join("");
  return `${indent}/**\n${safe.map((line) => `${indent} * ${line}\n`).join("")}${indent} */\n`;
}

/** What the compiler cannot check, in words. */
function remarks(type: TypeDeclaration): string | undefined {
  if (typeof type === "string") return builtInType(type) && !/^(string|boolean)$/.test(type) ? type : undefined;
  if (type.kind === "array") {
    if (type.length !== undefined) return `Exactly ${type.length} rows, from index 0`;
    return type.maxLength === undefined ? undefined : `At most ${type.maxLength} rows`;
  }
  if (type.kind !== "atomic") return undefined;
  const ranges = (type.ranges ?? []).map(({ min, max }) => `${min} to ${max}`);
  const specials = (type.specialValues ?? []).map(({ name, value }) => `${name} = ${value}`);
  return [type.baseType, ...ranges, ...specials].join(", ");
}

function toIdentifier(name: string): string {
  return name.replace(/[^\p{ID_Continue}$]/gu, "_").replace(/^(?![\p{ID_Start}$_])/u, "_");
}

class Declarations {
  private readonly reserved = new Set(RESERVED.split(/\s+/));
  private readonly helpers = new Set<string>();
  private readonly statements: string[] = [];
  private readonly identifiers = new Map<TypeDefinition, string>();
  /** By name and body. Libraries repeat each other's types, as the versions of the FEPO do. */
  private readonly written = new Map<string, string>();
  private readonly taken = new Set<string>();
  /** For each identifier that was wanted twice, the last number that was tried after it. */
  private readonly suffixes = new Map<string, number>();

  /** `names` are those of all the types, which no made-up identifier may take. */
  constructor(
    private readonly names: ReadonlySet<string>,
    private readonly input: boolean,
  ) {}

  text(): string {
    const header = "// Made by `routewire types`. To change a type, change its library and run that again.";
    // Without `export {}`, a .d.ts file exports its helpers too, and a file with no types is no module.
    return `${[header, ...this.statements, ...this.helpers, "export {};"].join("\n\n")}\n`;
  }

  /** Declares a named type after those that it uses, and returns its identifier. */
  declare(definition: TypeDefinition, scope: TypeScope): string {
    const known = this.identifiers.get(definition);
    if (known) return known;
    const { name, type, derivedFrom, synopsis } = definition;
    const body = this.expression(type, scope, "", derivedFrom && this.reference(derivedFrom, scope));
    const notes = remarks(type);
    const key = `${name}\n${notes}\n${body}`;
    let local = this.written.get(key);
    if (!local) {
      const exported = this.identifierFor(name, scope.library.name);
      local = this.reserved.has(exported) ? this.unused(`${exported}_`) : exported;
      const origin = exported === name ? undefined : `${scope.library.name} calls it ${quote(name)}.`;
      const statement = `type ${local} = ${body};`;
      const code =
        local === exported ? `export ${statement}` : `${statement}\nexport type { ${local} as ${exported} };`;
      this.statements.push(comment([synopsis, notes, origin], "") + code);
      this.written.set(key, local);
    }
    this.identifiers.set(definition, local);
    return local;
  }

  private identifierFor(name: string, library: string): string {
    const plain = toIdentifier(name);
    if (plain !== name) return this.unused(plain);
    if (this.taken.has(name)) return this.unused(toIdentifier(`${library}_${name}`));
    this.taken.add(name);
    return name;
  }

  private unused(wanted: string): string {
    let identifier = wanted;
    let suffix = this.suffixes.get(wanted) ?? 1;
    while (this.taken.has(identifier) || this.names.has(identifier)) identifier = `${wanted}_${++suffix}`;
    this.suffixes.set(wanted, suffix);
    this.taken.add(identifier);
    return identifier;
  }

  private helper(name: keyof typeof HELPERS, ...parameters: string[]): string {
    this.helpers.add(HELPERS[name]);
    return `${name}<${parameters.join(", ")}>`;
  }

  private reference(name: string, scope: TypeScope): string {
    const entry = scope.visible.get(name);
    if (entry) return this.declare(entry.definition, entry.owner);
    const type = builtInType(name) as AtomicType;
    if (type.base === "boolean") return "boolean";
    if (!isNumeric(type)) return type.base === "string" ? "string | Uint8Array" : "Uint8Array";
    if (this.input) return "number | bigint";
    return type.base === "int64" || type.base === "uint64" ? "bigint" : "number";
  }

  /** `augments` is the type of a `derivedFrom` that stood outside the declaration. */
  private expression(type: TypeDeclaration, scope: TypeScope, indent: string, augments?: string): string {
    if (typeof type === "string") return this.reference(type, scope);
    if (type.kind === "alias") return this.reference(type.target, scope);
    if (type.kind === "atomic") {
      // A string is never taken for the name of a special value.
      const base = scope.resolve(type.baseType, { what: "baseType", node: type }) as AtomicType;
      const specials = this.input && base.base !== "string" ? (type.specialValues ?? []) : [];
      return [this.reference(type.baseType, scope), ...specials.map(({ name }) => quote(name))].join(" | ");
    }
    if (type.kind === "array") {
      const row = this.expression(type.element, scope, indent, augments && this.helper("RowOf", augments));
      return this.input ? this.helper("Table", row) : `Map<number, ${row}>`;
    }
    const own = `{\n${type.components.map((each) => this.property(each, scope, `${indent}  `)).join("")}${indent}}`;
    if (type.kind === "union") return this.helper("OneOf", own);
    const base = type.derivedFrom === undefined ? augments : this.reference(type.derivedFrom, scope);
    return base ? this.helper("Augmented", base, own) : own;
  }

  private property({ name, type, optional, synopsis }: ComponentDeclaration, scope: TypeScope, indent: string): string {
    const key = /^[a-z_$][\w$]*$/i.test(name) ? name : quote(name);
    const value = this.expression(type, scope, indent);
    return `${comment([synopsis, remarks(type)], indent)}${indent}${key}${optional ? `?: ${value} | undefined` : `: ${value}`};\n`;
  }
}

/**
 * A TypeScript module that exports each named type of the libraries, and of all that they load. The types are those
 * of decoded values, or with `input` those of all that the encoders accept.
 */
export function declareTypes(libraries: readonly Library[], input: boolean): string {
  const resolver = new LibraryResolver();
  const resolved = libraries.map((library) => resolver.resolve(library));
  const all = new Set<Resolved>(resolved.flatMap((each) => [...each.loaded.values(), each]));
  const types = [...all].flatMap(({ scope }) => (scope.library.dataTypes ?? []).map((type) => ({ type, scope })));
  const declarations = new Declarations(new Set(types.map(({ type }) => type.name)), input);
  for (const { type, scope } of types) declarations.declare(type, scope);
  return declarations.text();
}
