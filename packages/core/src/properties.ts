// A program may have frozen Object.prototype, or added keys to it.

/** Whether the object has that key only because all objects do. */
export function isFromObjectPrototype(object: object, key: string): boolean {
  let holder: object | null = object;
  while (holder !== null && !Object.hasOwn(holder, key)) holder = Object.getPrototypeOf(holder);
  return holder === Object.prototype;
}

/** Gives the object a key of its own. An assignment would call an inherited setter, or fail on a read-only key. */
export function setProperty(object: object, key: string, value: unknown): void {
  if (key in object) defineProperty(object, key, value, true);
  else (object as Record<string, unknown>)[key] = value;
}

export function defineProperty(object: object, key: PropertyKey, value: unknown, enumerable: boolean): void {
  const descriptor = { __proto__: null, value, enumerable, writable: true, configurable: true };
  Object.defineProperty(object, key, descriptor);
}
