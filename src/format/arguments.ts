/** Checks for the arguments of public entry points. */

/** Throws if `value` is not acceptable for the argument or option called `name`. */
export type Check = (value: unknown, name: string) => void;

/** A check for every option of `T`, so that the compiler notices a forgotten one. */
export type OptionChecks<T> = { readonly [Name in keyof T]-?: Check };

/** Describes a rejected value in a few characters. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return `an instance of ${value.constructor?.name ?? "Object"}`;
}

/**
 * `instanceof` for a built-in class, such as `Uint8Array`, that also holds for another realm's: an
 * iframe's, or the host's of a VM. Use it on whatever a caller hands in.
 */
export function isInstance<T>(value: unknown, type: { prototype: T; name: string }): value is T {
  return (value as Uint8Array | undefined)?.[Symbol.toStringTag] === type.name;
}

/** A view of the bytes in a buffer. Any other value is given back as it is. */
export function unwrapBuffer<T>(value: T): Exclude<T, ArrayBuffer> | Uint8Array {
  return isInstance(value, ArrayBuffer) ? new Uint8Array(value) : value as Exclude<T, ArrayBuffer>;
}

/** Accepts the values for which `test` holds. `expected` completes "must be …". */
export function satisfying(expected: string, test: (value: unknown) => boolean): Check {
  return (value, name) => {
    if (!test(value)) throw new TypeError(`${name} must be ${expected}, not ${show(value)}`);
  };
}

export const isBoolean: Check = satisfying("true or false", (value) => typeof value === "boolean");
export const isNumber: Check = satisfying("a number", (value) => typeof value === "number");
export const isString: Check = satisfying("a string", (value) => typeof value === "string");
export const isFunction: Check = satisfying("a function", (value) => typeof value === "function");
export const isBytes: Check = satisfying("a Uint8Array", (value) => isInstance(value, Uint8Array));
export const isSignal: Check = satisfying(
  "an AbortSignal",
  // Not every runtime tags its signals.
  (value) => typeof (value as AbortSignal | undefined)?.throwIfAborted === "function",
);
export const isArray: Check = satisfying("an array", Array.isArray);
export const isObject: Check = satisfying(
  "an object",
  (value) => typeof value === "object" && value !== null && !Array.isArray(value),
);

/** Accepts whole numbers from `min` to `max`. */
export function integerIn(min: number, max: number = Number.MAX_SAFE_INTEGER): Check {
  return (value, name) => {
    isNumber(value, name);
    if (Number.isInteger(value) && (value as number) >= min && (value as number) <= max) return;
    const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
    throw new RangeError(`${name} must be a whole number ${range}, not ${value}`);
  };
}

/** Accepts only the values listed. */
export function oneOf(...choices: readonly unknown[]): Check {
  return (value, name) => {
    if (choices.includes(value)) return;
    throw new RangeError(
      `${name} must be one of ${choices.map(show).join(", ")}, not ${show(value)}`,
    );
  };
}

/** Accepts an array whose items all pass `check`. */
export function arrayOf(check: Check): Check {
  return (value, name) => {
    isArray(value, name);
    for (const [index, item] of (value as unknown[]).entries()) check(item, `${name}[${index}]`);
  };
}

/**
 * Checks an options object, in which `undefined` means "not given" and an unknown name is an error.
 * `parent` names the object when it is itself an option.
 */
export function checkOptions<T>(options: T, checks: OptionChecks<T>, parent?: string): void {
  isObject(options, parent ?? "options");
  for (const [key, value] of Object.entries(options as object)) {
    const name = parent === undefined ? key : `${parent}.${key}`;
    if (!Object.hasOwn(checks, key)) {
      throw new TypeError(`Unknown option ${show(name)}: use ${Object.keys(checks).join(", ")}`);
    }
    if (value !== undefined) checks[key as keyof T](value, name);
  }
}

/** Accepts what `check` does, and a function that will give it. */
export function orFunction(check: Check): Check {
  return (value, name) => typeof value === "function" || check(value, name);
}
