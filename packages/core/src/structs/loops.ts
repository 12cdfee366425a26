// The loop of a scan. V8 puts a body inline only into a loop that has seen no other, which nearly halves the time. So a
// long scan gets a loop that is compiled for the source text of its body, where the program allows that.

import type { Handle, Position } from './handle.js';

export type Body = (cursor: Handle, index: number) => unknown;

/** `position` is at the first struct. `check` gets each result. */
type Loop = (
  body: Body,
  cursor: Handle,
  position: Position,
  range: { from: number; to: number; size: number },
  check: (result: unknown) => void,
) => void;

/** Below this many structs, finding the loop takes longer than it saves. */
const LONG_SCAN = 128;
const MAX_LOOPS = 256;

const sharedLoop: Loop = (body, cursor, position, { from, to, size }, check) => {
  for (let index = from; index < to; index++, position.address = (position.address + size) | 0)
    check(body(cursor, index));
};

const SOURCE = `const { from, to, size } = range;
  for (let index = from; index < to; index++, position.address = (position.address + size) | 0)
    check(body(cursor, index));`;

const loops = new Map<string, Loop>();
let mayCompile = true;

export function loopFor(body: Body, count: number): Loop {
  if (count < LONG_SCAN || !mayCompile) return sharedLoop;
  const key = Function.prototype.toString.call(body);
  if (loops.has(key) || loops.size === MAX_LOOPS) return loops.get(key) ?? sharedLoop;
  try {
    // With the same text twice, V8 would give the same function. The body's own text is never compiled here.
    loops.set(
      key,
      new Function('body, cursor, position, range, check', `${SOURCE} // ${loops.size}`) as Loop,
    );
  } catch {
    mayCompile = false;
  }
  return loops.get(key) ?? sharedLoop;
}
