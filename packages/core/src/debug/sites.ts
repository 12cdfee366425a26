// The first frame of the present stack that is not cyclepool's own.
//
// V8 takes most of a microsecond for each frame that it walks, also one that it skips, and more to format one. So this captures
// with no frame of a helper, asks for as few frames as last time, reads them as objects, and has each place in the source formatted only once.

/** It reads as a line of a stack does, without the "at". Or it says who has ended a pool for the user. */
export type Site = string;
export const UNKNOWN: Site = 'unknown';

/** The function on the stack from which on the frames count. */
type Start = (...args: never) => unknown;
/** V8's own, or a line of text where the program or the engine allows no other. */
type Frame = string | NodeJS.CallSite;
type Formatter = typeof Error.prepareStackTrace | undefined;

const LINE = /^\s*(?:at )?(.+:\d+:\d+\)?)$/;
const FILE = /([^(@]+):\d+:\d+\)?$/;
/** What follows the package's folder in the name of this code's file: when it is built, and as source. In an app's bundle neither does. */
const OWN_NAME = /(pools-[\w-]+\.c?js|debug[\\/]sites\.ts)$/;
/** After so many sites it tries fewer frames again. */
const PATIENCE = 256;

/** By file and position. */
const known = new Map<string, Map<number, Site>>();
let ownFiles: string | undefined;
let depth = 1;
let sinceShortest = 0;

const asObjects: Formatter = (_, frames) => frames;

/** Never throws. V8 has to walk this frame too, and is quicker with one that holds little. */
export function siteAbove(start: Start): Site {
  const limit = Error.stackTraceLimit;
  const holder = {};
  try {
    configure(depth, Error.prepareStackTrace);
    Error.captureStackTrace(holder, start);
  } catch {}
  return siteIn(holder, start, limit);
}

/** `limit` is the program's, which this puts back. */
function siteIn(holder: { stack?: unknown }, start: Start, limit: number): Site {
  const { prepareStackTrace } = Error;
  try {
    let frames: Frame[];
    try {
      configure(limit, asObjects);
      frames = framesIn(holder.stack);
    } finally {
      configure(limit, prepareStackTrace);
    }
    return (frames.length === 1 && knownSite(frames[0])) || search(frames, start);
  } catch {
    return UNKNOWN;
  }
}

function knownSite(frame: Frame): Site | undefined {
  if (typeof frame === 'string') return undefined;
  return known.get(frame.getFileName() as string)?.get(frame.getPosition?.());
}

/** In the `first` few frames, or else in all. */
function search(first: Frame[], start: Start): Site {
  ownFiles ??= (fileOf(framesIn(capture(capture, 1, asObjects))[0]) as string).replace(OWN_NAME, '');
  let frames = first;
  let index = frames.findIndex(isUsers);
  if (index < 0) {
    frames = framesIn(capture(start, Infinity, asObjects));
    index = frames.findIndex(isUsers);
    if (index < 0) return UNKNOWN;
  }
  if (index >= depth || ++sinceShortest >= PATIENCE) [depth, sinceShortest] = [index + 1, 0];
  return siteOf(frames[index], start, index);
}

function capture(start: Start, limit: number, formatter: Formatter): unknown {
  const { stackTraceLimit, prepareStackTrace } = Error;
  const holder: { stack?: unknown } = {};
  try {
    configure(limit, formatter);
    Error.captureStackTrace(holder, start);
    return holder.stack;
  } finally {
    configure(stackTraceLimit, prepareStackTrace);
  }
}

/** A program may have frozen `Error`. Then its own settings have to do. */
function configure(limit: number, formatter: Formatter): void {
  try {
    Error.stackTraceLimit = limit;
    Error.prepareStackTrace = formatter as typeof Error.prepareStackTrace;
  } catch {}
}

function framesIn(stack: unknown): Frame[] {
  return Array.isArray(stack) ? stack : linesOf(stack);
}

function linesOf(stack: unknown): string[] {
  return (typeof stack === 'string' ? stack : '').split('\n').flatMap((line) => LINE.exec(line)?.[1] ?? []);
}

function fileOf(frame: Frame): string | null | undefined {
  return typeof frame === 'string' ? FILE.exec(frame)?.[1] : frame.getFileName();
}

/** The frames of a kernel's C are passed over, for the line that called it. */
function isUsers(frame: Frame): boolean {
  const file = fileOf(frame);
  if (!file) return typeof frame !== 'string' && frame.isEval();
  return !file.startsWith(ownFiles as string) && !file.startsWith('node:') && !file.startsWith('wasm:');
}

function siteOf(frame: Frame, start: Start, index: number): Site {
  const file = typeof frame === 'string' ? undefined : frame.getFileName();
  const position = typeof frame === 'string' ? undefined : frame.getPosition?.();
  if (!file || position === undefined) return remember(String(frame), 0, () => String(frame));
  const show = (formatter: Formatter): Site | undefined => format(start, index, formatter);
  return remember(file, position, () => show(Error.prepareStackTrace) ?? show(undefined) ?? String(frame));
}

/** So that all allocations of one site share one string. */
function remember(file: string, position: number, make: () => Site): Site {
  const sites = known.get(file) ?? new Map<number, Site>();
  if (!sites.has(position)) known.set(file, sites.set(position, make()));
  return sites.get(position) as Site;
}

/** As that formatter shows the frame, which follows source maps if it does. Undefined if it gives no usual stack. */
function format(start: Start, index: number, formatter: Formatter): Site | undefined {
  try {
    const line = linesOf(capture(start, index + 1, formatter)).at(-1);
    return line !== undefined && isUsers(line) ? line : undefined;
  } catch {
    return undefined;
  }
}
