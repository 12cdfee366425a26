// Random programs on the public API. The first choice of each list is the plainest, which shrinking moves towards.

import fc from 'fast-check';
import { LONG } from './scheduler.js';

const oneOf = (...choices) => fc.constantFrom(...choices);
/** Mostly `usual`. */
const seldom = (usual, odds, ...choices) => oneOf(...Array(odds * choices.length).fill(usual), ...choices);
/** Bytes, on both sides of the limits in bundle.js. */
const size = oneOf(0, 0, 0, 0, 0, 40, 150, 200, 201, 400, 401, 900);
/** When a command is given: with the last one, after a few steps, when all threads wait, or after their short timers too. */
const after = oneOf('nothing', 'nothing', 'nothing', 1, 3, 10, 30, 'quiet', 'rest');
const index = fc.nat(7);

const call = fc.record({
  command: oneOf('run', 'run', 'run', 'borrow', 'stream', 'stream', 'map', 'broadcast', 'parallel'),
  after,
  inputSize: size,
  resultSize: size,
  /** How many parts or items. */
  count: oneOf(2, 0, 1, 7, 12),
  /** A 'gate' is opened by a command, or by the task's signal. A 'deaf' task heeds no signal, and a 'busy' one blocks. */
  waits: oneOf(
    'not',
    'not',
    'not',
    'not',
    'not',
    'microtask',
    'turn',
    'turn',
    'timer',
    'timer',
    'gate',
    'gate',
    'deaf',
    'busy',
  ),
  ends: seldom('returns', 5, 'throws', 'throws', 'prints', 'prints', 'hogs', 'blocks', 'crashes', 'exits'),
  progress: seldom(0, 3, 1, 6),
  moves: seldom('nothing', 2, 'buffer', 'port'),
  reader: oneOf('reads', 'reads', 'pauses', 'leaves'),
  timeout: seldom(undefined, 7, 1, 30, 6 * LONG),
  abort: seldom(undefined, 2, 'before', 'at once', 0, 1, 2, 4, 8, 16, 32),
  /** Whether the members of a team wait for each other. */
  meets: seldom(true, 3, false),
  /** Whether another call is made in the microtask in which it settles. */
  isFollowed: seldom(false, 4, true),
});
const command = (name, fields = {}) => fc.record({ command: fc.constant(name), after, ...fields });

const commands = fc.oneof(
  { weight: 40, arbitrary: call },
  { weight: 4, arbitrary: command('abort', { index }) },
  { weight: 3, arbitrary: command('release', { index }) },
  { weight: 3, arbitrary: command('open', { index }) },
  { weight: 4, arbitrary: command('block', { index, milliseconds: oneOf(Infinity, Infinity, 5, 30, 300) }) },
  { weight: 2, arbitrary: command('unblock', { index }) },
  { weight: 1, arbitrary: command('stall', { milliseconds: oneOf(5, 50, 300) }) },
  { weight: 3, arbitrary: command('kill', { index, operations: fc.nat(40) }) },
  { weight: 2, arbitrary: command('reload', { workers: oneOf(1, 2, 3) }) },
  { weight: 1, arbitrary: command('spoil', { what: oneOf('post', 'start', 'starts') }) },
  { weight: 1, arbitrary: command('outwait') },
  { weight: 1, arbitrary: command('let go') },
  { weight: 1, arbitrary: command('end', { how: oneOf('quit', 'stop') }) },
);

/** Some faults need many calls of one sort at once. A theme changes all the calls of a program. */
const THEMES = {
  mixed: () => ({}),
  'large results': ({ resultSize }) => ({ resultSize: resultSize + 201, waits: 'turn', after: 'nothing' }),
  'large inputs': ({ inputSize }) => ({ inputSize: inputSize + 400 }),
  teams: ({ command }) => ({ command: command === 'stream' ? 'parallel' : command }),
  'quick tasks': ({ waits }) => ({ waits: waits === 'timer' ? 'microtask' : 'not' }),
};

const plans = fc.record({
  theme: oneOf('mixed', 'mixed', 'mixed', 'large results', ...Object.keys(THEMES)),
  options: fc.record({
    workers: oneOf(1, 1, 2, 2, 2, 3),
    minWorkers: seldom(Infinity, 2, 0, 0, 1),
    idleTimeout: oneOf(0, 0, 2, 40, Infinity),
    unref: seldom(false, 2, true),
    concurrency: oneOf(1, 1, 1, 2, 3, Infinity),
    maxTasksPerWorker: seldom(Infinity, 2, 1, 2, 5),
    maxWorkerMemory: seldom(Infinity, 2, 2 ** 20),
    maxQueue: seldom(Infinity, 6, 0, 3),
    shutdownTimeout: seldom(Infinity, 6, 20),
  }),
  commands: fc.array(commands, { minLength: 0, maxLength: 24, size: 'max' }),
});

export const programs = plans.map(({ theme, options, commands }) => ({
  options,
  commands: commands.map((each) => ('waits' in each ? { ...each, ...THEMES[theme](each) } : each)),
}));
