// What structured clone takes an object for. It goes by what the object is, and not by its realm or its tag.

import { CROSSING, requireBuiltin, THREAD_BOUND } from '@cyclepool/core/internal';
import { util } from '../builtins.js';
import { ARRAY, BINARY, BOXED, DATE, ERROR, HOST, MAP, OBJECT, REGEXP, RESIDENT, SET } from './format.js';

const { types } = util;
const { toString: builtinTagOf, hasOwnProperty: hasOwn } = Object.prototype;
/** For each prototype that was met, whether it or one above it belongs to a class of V8's or of Node's. */
const platformPrototypes = new WeakMap<object, boolean>();
/** Where Node's classes are that can be cloned or moved, and are not global. */
const MODULE_OF = new Map([
  ['X509Certificate', 'node:crypto'],
  ...['BlockList', 'SocketAddress', 'Socket', 'Server', 'BoundSocket'].map(
    (name) => [name, 'node:net'] as const,
  ),
]);
/** Global classes that programs extend, and whose instances are ordinary objects. */
const ORDINARY = ['Event', 'CustomEvent', 'EventTarget', 'Iterator'];

/** The object's tag. Throws if it cannot be cloned. */
export function kindOf(value: object): number {
  if (types.isProxy(value)) throw new TypeError('it holds a Proxy');
  if (Array.isArray(value)) return ARRAY;
  if (ArrayBuffer.isView(value)) return BINARY;
  const prototype = Object.getPrototypeOf(value);
  const isBare = prototype === Object.prototype || prototype === null;
  if (!isBare) {
    if (CROSSING in prototype) return RESIDENT;
    const name: string | undefined = prototype[THREAD_BOUND];
    if (name !== undefined)
      throw new TypeError(
        `it holds a ${name}, which only its own thread can use${name === 'Lease' ? ', in place of its .value' : ''}`,
      );
  }
  const isPlatform = !isBare && isPlatformPrototype(prototype);
  const isUntagged = !isPlatform && hasNoTag(value);
  if (isUntagged && hasFields(value)) return OBJECT;

  if (types.isMap(value)) return MAP;
  if (types.isSet(value)) return SET;
  if (types.isAnyArrayBuffer(value)) return BINARY;
  if (types.isBoxedPrimitive(value)) return BOXED;
  // Each other kind of data has a tag whatever its prototype.
  if (isUntagged && isBare) return OBJECT;
  if (types.isDate(value)) return DATE;
  if (value instanceof Error || types.isNativeError(value) || value instanceof DOMException) return ERROR;
  if (types.isRegExp(value)) return REGEXP;
  // To ask Node takes microseconds, and reads all that an ordinary object holds a second time.
  const isExotic = isPlatform || types.isArgumentsObject(value) || types.isModuleNamespaceObject(value);
  if (!isExotic && (isBare || hasFields(value))) return OBJECT;
  const cloned = Object.getPrototypeOf(structuredClone(value));
  return Object.getPrototypeOf(cloned) === null ? OBJECT : HOST;
}

/** A quick test for the commonest OBJECT. */
export function isPlainObject(value: object): boolean {
  return (
    !types.isProxy(value) &&
    Object.getPrototypeOf(value) === Object.prototype &&
    !ArrayBuffer.isView(value) &&
    hasNoTag(value) &&
    hasFields(value)
  );
}

function hasNoTag(value: object): boolean {
  return !(Symbol.toStringTag in value) && builtinTagOf.call(value) === '[object Object]';
}

/** Built-in objects hide their state, so one that shows some, and has no tag, is taken for an ordinary object. */
function hasFields(value: object): boolean {
  // Its own keys come first. V8 makes this check free here, but not Object.hasOwn.
  for (const key in value) return hasOwn.call(value, key);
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
  const type = ownValue(prototype, 'constructor');
  // Those of iterators and generators have no class.
  if (typeof type !== 'function')
    return /.Iterator$|^Iterator .|Generator$/.test(String(ownValue(prototype, Symbol.toStringTag)));
  const name = ownValue(type, 'name') as string;
  if (ORDINARY.includes(name)) return false;
  if (Function.prototype.toString.call(type).endsWith('{ [native code] }')) return true;
  // Node exports neither of these two.
  if (name === 'Histogram') return Object.hasOwn(prototype, 'percentilesBigInt');
  if (name === 'FileHandle') return Object.hasOwn(prototype, 'readableWebStream');
  const module = MODULE_OF.get(name);
  // A global that a program has assigned is enumerable.
  if (module === undefined && Object.getOwnPropertyDescriptor(globalThis, name)?.enumerable !== false)
    return false;
  const home = (module === undefined ? globalThis : requireBuiltin(module)) as Record<
    string,
    { prototype?: object }
  >;
  return home[name]?.prototype === prototype;
}

/** Also by a getter, which is how a frozen built-in prototype lets its heirs assign to the key. */
export function ownValue(prototype: object, key: PropertyKey): unknown {
  try {
    return Object.hasOwn(prototype, key) ? (prototype as Record<PropertyKey, unknown>)[key] : undefined;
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
