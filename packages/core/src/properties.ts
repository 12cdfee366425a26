// A program may have frozen Object.prototype, or added keys to it.

/** Whether the object has that key only because all objects do. */
export function isFromObjectPrototype(object: object, key: string): boolean {
  let holder: object | null = object;
  while (holder !== null && !Object.hasOwn(holder, key)) holder = Object.getPrototypeOf(holder);
  return holder === Object.prototype;
}

/** As an assignment to an ordinary object, whatever it inherits. */
export function setProperty(object: Record<string, unknown>, key: string, value: unknown): void {
  try {
    if (key === '__proto__') defineProperty(object, key, value, true);
    else object[key] = value;
  } catch {
    defineProperty(object, key, value, true);
  }
}

export function defineProperty(object: object, key: PropertyKey, value: unknown, enumerable: boolean): void {
  const descriptor = { __proto__: null, value, enumerable, writable: true, configurable: true };
  Object.defineProperty(object, key, descriptor);
}
