// What structured clone takes an object for. It goes by what the object is, and not by its realm or its tag.

import { CROSSING, THREAD_BOUND } from '@cyclepool/core/internal';
import { util } from '../builtins.js';
import { ARRAY, BINARY, BOXED, DATE, ERROR, HOST, MAP, OBJECT, REGEXP, RESIDENT, SET } from './format.js';

const { types } = util;
/** For each prototype that was met, whether it or one above it belongs to a class of V8's or of Node's. */
const platformPrototypes = new WeakMap<object, boolean>();

/** The object's tag. Throws if it cannot be cloned. */
export function kindOf(value: object): number {
  if (types.isProxy(value)) throw new TypeError('it holds a Proxy');
  if (Array.isArray(value)) return ARRAY;
  if (ArrayBuffer.isView(value)) return BINARY;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype) return OBJECT;

  if (prototype !== null && CROSSING in prototype) return RESIDENT;
  const name = (prototype as { [THREAD_BOUND]?: string } | null)?.[THREAD_BOUND];
  if (name !== undefined)
    throw new TypeError(
      `it holds a ${name}, which only its own thread can use${name === 'Lease' ? ', in place of its .value' : ''}`,
    );
  // Node's other cloneable classes hide their state, so an instance that shows some is an ordinary object.
  if (prototype !== null && !isPlatformPrototype(prototype) && hasFields(value)) return OBJECT;

  if (types.isMap(value)) return MAP;
  if (types.isSet(value)) return SET;
  if (types.isDate(value)) return DATE;
  if (types.isAnyArrayBuffer(value)) return BINARY;
  if (value instanceof Error || types.isNativeError(value) || value instanceof DOMException) return ERROR;
  if (types.isRegExp(value)) return REGEXP;
  if (types.isBoxedPrimitive(value)) return BOXED;
  if (prototype === null && !types.isModuleNamespaceObject(value)) return OBJECT;
  const cloned = Object.getPrototypeOf(structuredClone(value));
  return Object.getPrototypeOf(cloned) === null ? OBJECT : HOST;
}

/** A quick test for the commonest OBJECT. */
export function isPlainObject(value: object): boolean {
  return (
    !types.isProxy(value) &&
    Object.getPrototypeOf(value) === Object.prototype &&
    !Array.isArray(value) &&
    !ArrayBuffer.isView(value)
  );
}

function hasFields(value: object): boolean {
  for (const key in value) if (Object.hasOwn(value, key)) return true;
  return false;
}

export function isPlatformPrototype(prototype: object): boolean {
  let verdict = platformPrototypes.get(prototype);
  if (verdict === undefined) {
    const parent = Object.getPrototypeOf(prototype);
    // The top is some realm's Object.prototype, which says nothing.
    verdict = parent !== null && (belongsToPlatform(prototype) || isPlatformPrototype(parent));
    platformPrototypes.set(prototype, verdict);
  }
  return verdict;
}

function belongsToPlatform(prototype: object): boolean {
  if (Object.getOwnPropertySymbols(prototype).some((key) => key.description?.startsWith('messaging_')))
    return true;
  const type = ownValue(prototype, 'constructor');
  return typeof type === 'function' && Function.prototype.toString.call(type).endsWith('{ [native code] }');
}

/** Also by a getter, which is how a frozen built-in prototype lets its heirs assign to the key. */
export function ownValue(prototype: object, key: 'constructor' | 'name'): unknown {
  try {
    return Object.hasOwn(prototype, key) ? (prototype as Record<string, unknown>)[key] : undefined;
  } catch {
    // The getter needs an instance.
    return undefined;
  }
}

/** The buffer of a host object that is a shared `WebAssembly.Memory`, in which heaps may lie. */
export function sharedBufferOf(host: object): SharedArrayBuffer | undefined {
  const { buffer } = host as { buffer?: unknown };
  return types.isSharedArrayBuffer(buffer) ? buffer : undefined;
}
