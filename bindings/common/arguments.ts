// Checks of what a caller hands in. Each error names the field, and no number is masked to fit.

/** A value as an error message may show it: short, and with control codes escaped. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}...` : value);
  if (typeof value === "object" && value !== null) return Object.prototype.toString.call(value).slice(8, -1);
  return typeof value === "function" ? "a function" : String(value);
}

/** Returns `value` if it is an integer from `min` to `max`. */
export function checkInteger(value: unknown, field: string, min: number, max: number): number {
  if (typeof value !== "number") throw new TypeError(`${field} must be a number, not ${show(value)}`);
  if (!(value >= min && value <= max && Number.isInteger(value))) {
    throw new RangeError(`${field} must be an integer from ${min} to ${max}, not ${value}`);
  }
  return value;
}

/** Whether `value` is the named kind of typed array, from this realm or another. */
export function isTypedArray(value: unknown, kind: string): boolean {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === kind;
}

/** Returns `value` if it is a Uint8Array; a Buffer is one. */
export function checkBytes(value: unknown, field: string): Uint8Array {
  if (value instanceof Uint8Array || isTypedArray(value, "Uint8Array")) return value as Uint8Array;
  throw new TypeError(`${field} must be a Uint8Array, not ${show(value)}`);
}

/** Returns `value` if it is an array. */
export function checkArray<T>(value: readonly T[], field: string): readonly T[] {
  if (!Array.isArray(value)) throw new TypeError(`${field} must be an array, not ${show(value)}`);
  return value;
}

/** Returns `value` if it is an object. A typed array is none: it is most likely a buffer in place of `{ into }`. */
export function checkObject<T>(value: T, field: string): T {
  if (typeof value === "object" && value !== null && !ArrayBuffer.isView(value)) return value;
  throw new TypeError(`${field} must be an object, not ${show(value)}`);
}

/** An option that is true, false or absent. */
export function checkFlag(value: unknown, field: string): boolean {
  if (value === undefined || typeof value === "boolean") return value === true;
  throw new TypeError(`${field} must be true or false, not ${show(value)}`);
}

/** Returns `value` if it is a function. */
export function checkFunction<T>(value: T, field: string): T {
  if (typeof value !== "function") throw new TypeError(`${field} must be a function, not ${show(value)}`);
  return value;
}

/** Returns `options` if it is an object with none but the `known` keys, so that a misspelt option is not lost. */
export function checkOptions<T extends object>(options: T, known: readonly (keyof T & string)[], field = "options"): T {
  for (const key in checkObject(options, field)) {
    if (!known.includes(key)) throw new TypeError(`${field} has no ${show(key)}: it takes ${known.join(", ")}`);
  }
  return options;
}
