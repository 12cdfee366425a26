// What a member does with its team's arrays. It looks at them for the last time in its cleanup.

import { setTimeout as sleep } from 'node:timers/promises';
import { raise } from './alarms.js';
import { fillInC } from './kernel.js';
import { CLEANED } from './marks.js';
import { failureMessage } from './order.js';
import { fillWords, firstWord, wordsIn } from './payload.js';
import { askForReuse } from './reuse.js';
import { noteCase, outliving } from './team-tally.js';
import { hasFingerprint } from './views.js';

/** A larger result lies in the member's own heap, or leases would fill that of member 0. */
const MAX_RESULT = 2 ** 16;
/** The first task that member 0's heap sees after its end may come before the master has heard of that. */
const REUSES = 3;
/** In milliseconds. A dead worker must be replaced first, but an aborted member has to end within the long life's killTimeout. */
const PATIENCE = { returns: 20, throws: 20, dies: 600 };

const byteFor = (number) => 1 + (number % 200);

function fill(task, bytes, from, to, byte) {
  if (task.cycle.config.hasKernel) fillInC(task, bytes, from, to, byte);
  else bytes.fill(byte, from, to);
}

/** Returns the `words` that it has collected, and whether all has been right. */
function runLoops({ n, misstep }, team) {
  // Some have several rounds, and spools of several chunks.
  const count = 1 + (n % 49 === 0 ? n % 10_000 : n % 100);
  const first = firstWord(n, 0);
  const options = { grain: 1 + (n % 3) };
  const stumble = (to, turn) => {
    if (to === count && misstep === 'throws in a piece' && n % 3 === turn) throw new Error(failureMessage(n));
  };
  const push = (from, to, out) => {
    if (from % 2 === 0) for (let i = from; i < to; i++) out.push(first + i);
    else out.append(Int32Array.from({ length: to - from }, (_, i) => first + from + i));
    stumble(to, 0);
  };
  const tally = (from, to, sums) => {
    for (let i = from; i < to; i++) sums[i % sums.length]++;
    stumble(to, 1);
  };
  const words = team.collect(count, Int32Array, push, options);
  const sums = team.reduceArray(count, 1 + (n % 40), tally, options);
  const least = n % (count + 1);
  const found = team.find(count, (from, to) => (to > least ? Math.max(from, least) : -1), options);
  const isRight =
    hasFingerprint(words, { first, length: count }) &&
    sums.length === 1 + (n % 40) &&
    sums.every((sum, i) => sum === Math.ceil((count - i) / sums.length)) &&
    found === (least < count ? least : -1);
  return { words, isRight };
}

/** Uses each operation that needs the team's memory. The `payload` is this member's result, if that lies there too. */
export function build(order, task, team) {
  const { n, result, movesResult } = order;
  const { rank, size } = team;
  const { config } = task.cycle;
  const alarm = () => raise(config.alarms, 'team arrays damaged', n + rank);
  const share = 16 + (n % 500);
  const bytes = team.array(Uint8Array, size * share);
  const [from, to] = [rank * share, (rank + 1) * share];
  let byte = 0;
  let isWhole = () => true;
  const check = () => {
    if (!isWhole() || bytes.subarray(from, to).some((each) => each !== byte)) alarm();
  };
  const write = () => {
    check();
    byte = byteFor(n + byte);
    fill(task, bytes, from, to, byte);
  };
  write();
  task.pool.addCleanup(() => {
    check();
    if (task.aborted) noteCase(config, 'members aborted with arrays');
  });
  if (config.hasKernel) noteCase(config, 'shares of arrays filled in C');

  const { words, isRight } = runLoops(order, team);
  if (!isRight || bytes.some((each) => each !== byte)) alarm();
  const { length } = words;
  // The arrays below may get its memory.
  if (n % 4 === 0) team.free(words);
  else isWhole = () => hasFingerprint(words, { first: firstWord(n, 0), length });

  if (result.form !== 'words' || movesResult || result.size > MAX_RESULT) return { bytes, write };
  const each = wordsIn(result);
  const payload = team.array(Int32Array, size * each).subarray(rank * each, (rank + 1) * each);
  if (payload.some((word) => word !== 0)) alarm();
  return { bytes, write, payload: fillWords(payload, n + rank, 0) };
}

/** Goes on writing until member 0 has ended, and other tasks have been through its heap. That needs other calls, so it may give up. */
export async function outlive({ n, parting }, { bytes, write }, { cycle }) {
  const { config } = cycle;
  const end = performance.now() + PATIENCE[parting];
  let before;
  while (performance.now() < end) {
    write();
    if ((Atomics.load(config.marks.bytes, n) & CLEANED) !== 0) {
      const answers = askForReuse(bytes, cycle);
      before ??= answers;
      if (answers - before >= REUSES) {
        noteCase(config, outliving(parting, config.hasKernel));
        return;
      }
    }
    await sleep(1);
  }
}
