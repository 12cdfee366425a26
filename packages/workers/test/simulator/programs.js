// Random programs on the public API. The first choice of each list is the plainest, which shrinking moves towards.

import fc from 'fast-check';
import { FIRST_PLACE, MEMORY_SIZE } from './manual.js';
import { LONG } from './scheduler.js';

const oneOf = (...choices) => fc.constantFrom(...choices);
/** Mostly `usual`. */
const seldom = (usual, odds, ...choices) => oneOf(...Array(odds * choices.length).fill(usual), ...choices);
/** Bytes, on both sides of the limits in bundle.js. */
const size = oneOf(0, 0, 0, 0, 0, 40, 150, 200, 201, 400, 401, 900);
/**
 * When a command is given: with the last one, after a few steps, as a worker comes to a bell, when all threads wait,
 * or after their short timers too.
 */
const after = oneOf(
  'nothing',
  'nothing',
  'nothing',
  'nothing',
  1,
  3,
  10,
  30,
  'bell',
  'bell',
  'quiet',
  'rest',
);
const index = fc.nat(7);

const call = fc.record({
  command: oneOf('run', 'run', 'run', 'borrow', 'stream', 'stream', 'map', 'broadcast', 'parallel'),
  after,
  inputSize: size,
  resultSize: size,
  /** How many parts or items. */
  count: oneOf(2, 0, 1, 7, 14),
  /**
   * A 'gate' is opened by a command, or by the task's signal. A 'deaf' task heeds no signal, and a 'busy' one blocks
   * once it has awaited. One that 'spins' blocks before that, and one that 'computes' does so for a while.
   */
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
    'spins',
    'computes',
  ),
  ends: seldom(
    'returns',
    5,
    'throws',
    'throws',
    'prints',
    'prints',
    'hogs',
    'leaks',
    'blocks',
    'crashes',
    'exits',
  ),
  progress: seldom(0, 3, 1, 7),
  moves: seldom('nothing', 2, 'buffer', 'port'),
  reader: oneOf('reads', 'reads', 'pauses', 'leaves'),
  timeout: seldom(undefined, 7, 1, 30, 6 * LONG),
  abort: seldom(undefined, 2, 'before', 'at once', 0, 1, 2, 4, 8, 16, 32),
  /** Whether the members of a team wait for each other. */
  meets: seldom(true, 3, false),
  /** Whether another call is made in the microtask in which it settles. */
  isFollowed: seldom(false, 4, true),
  /** Whether its input shows the newest lease, which is then released at once. */
  isPassedLease: seldom(false, 2, true),
  /** Whether its task takes over a third of the heap. */
  hoards: fc.constant(false),
});
const PLAIN_CALL = {
  command: 'run',
  inputSize: 0,
  resultSize: 0,
  waits: 'not',
  progress: 0,
  moves: 'nothing',
};
const command = (name, fields = {}) => fc.record({ command: fc.constant(name), after, ...fields });

const commands = fc.oneof(
  { weight: 40, arbitrary: call },
  { weight: 4, arbitrary: command('abort', { index }) },
  { weight: 3, arbitrary: command('release', { index }) },
  { weight: 3, arbitrary: command('open', { index }) },
  { weight: 4, arbitrary: command('block', { index, milliseconds: oneOf(Infinity, Infinity, 5, 30, 300) }) },
  { weight: 2, arbitrary: command('unblock', { index }) },
  { weight: 1, arbitrary: command('stall', { milliseconds: oneOf(5, 50, 300) }) },
  { weight: 2, arbitrary: command('kill', { index, at: oneOf('once', 'end'), operations: fc.nat(40) }) },
  {
    weight: 3,
    arbitrary: command('kill', { index, at: oneOf('claim', 'claim', 'bell'), operations: fc.nat(3) }),
  },
  { weight: 2, arbitrary: command('reload', { workers: oneOf(1, 2, 3) }) },
  {
    weight: 1,
    arbitrary: command('spoil', { what: oneOf('post', 'start', 'starts', 'all starts', 'hang') }),
  },
  { weight: 1, arbitrary: command('outwait') },
  {
    weight: 1,
    arbitrary: command('let go', {
      lastCall: oneOf(undefined, { ...PLAIN_CALL, delay: 1 }, { ...PLAIN_CALL, delay: 30 }),
    }),
  },
  { weight: 1, arbitrary: command('end', { how: oneOf('quit', 'stop') }) },
);

const PLAIN_END = { waits: 'not', ends: 'returns', abort: undefined, timeout: undefined };

/** Some faults need many calls of one sort at once. A theme changes all the calls of a program. */
const THEMES = {
  mixed: () => ({}),
  'large results': ({ resultSize }) => ({ resultSize: resultSize + 201, waits: 'turn', after: 'nothing' }),
  'unread parts': ({ resultSize, waits }, place) => ({
    ...PLAIN_END,
    command: place % 3 === 0 ? 'stream' : 'run',
    count: 14,
    reader: 'pauses',
    inputSize: 0,
    resultSize: resultSize + 201,
    waits: place % 3 === 0 || waits !== 'not' ? 'turn' : 'gate',
    after: place % 6 === 0 ? 'rest' : 'nothing',
  }),
  bells: ({ command }, place) => ({
    ...PLAIN_END,
    command: command === 'broadcast' ? command : 'run',
    waits: 'gate',
    after: place % 2 === 0 ? 'quiet' : 'bell',
    isFollowed: false,
  }),
  'large inputs': ({ inputSize }) => ({ inputSize: inputSize + 400 }),
  teams: ({ command }) => ({ command: command === 'stream' ? 'parallel' : command }),
  'quick tasks': ({ waits }) => ({ waits: waits === 'timer' ? 'microtask' : 'not' }),
  backlog: ({ command, after }, place) => ({
    ...(place < 3 && { command: command === 'stream' ? command : 'run', waits: 'gate' }),
    after: after === 'bell' ? after : 'nothing',
  }),
  leases: ({ command, resultSize, waits }, place) =>
    place % 4 === 0
      ? {
          command: 'borrow',
          ...PLAIN_END,
          resultSize: resultSize + 40,
          after: 'quiet',
          isPassedLease: waits === 'not',
        }
      : { command, isPassedLease: true, ...(place % 4 === 1 && { after: 'quiet' }) },
  'full heaps': ({ command, waits }, place) => ({
    hoards: true,
    ...(place < 4 && { ...PLAIN_END, after: 'quiet' }),
    command: place < 4 || waits === 'not' ? 'borrow' : command,
    isPassedLease: false,
  }),
  'streams beside teams': ({ command, waits }, place) =>
    place % 2 === 0
      ? { command: 'stream', count: 14, reader: waits === 'turn' ? 'leaves' : 'pauses', waits: 'not' }
      : { command: command === 'run' ? 'parallel' : command, waits: waits === 'not' ? 'spins' : waits },
  broadcasts: ({ command }) => ({
    command: command === 'stream' || command === 'map' ? 'broadcast' : command,
  }),
};
/** What some themes need of the master. */
const THEME_OPTIONS = {
  'unread parts': ({ concurrency }) => ({ workers: 1, concurrency: concurrency + 2 }),
  bells: ({ workers }) => ({
    workers: Math.max(workers - 1, 1),
    concurrency: Infinity,
    maxTasksPerWorker: Infinity,
  }),
  'streams beside teams': ({ concurrency }) => ({ concurrency: concurrency + 1 }),
  broadcasts: ({ maxTasksPerWorker }) => ({
    maxTasksPerWorker: maxTasksPerWorker === Infinity ? 2 : Infinity,
  }),
};

/** How many places the memory of `wasm: true` has beyond those of two generations. With heaps of 64 KiB it has 14 in all. */
const AMPLE = Infinity;
const sparePlaces = seldom(undefined, 2, AMPLE, AMPLE, AMPLE, 0, 0, 1, 2, 3);

function wasmOptions(spare, { workers }) {
  if (spare === undefined) return {};
  if (spare === AMPLE) return { wasm: true };
  const heaps = 1 + 2 * workers + spare;
  return { wasm: true, heapSize: 16 * Math.floor((MEMORY_SIZE - FIRST_PLACE) / heaps / 16) };
}

/** Every other call leaves a lease on a worker that soon ends. */
function pinning({ resultSize }, place, ends) {
  if (place % 2 === 1) return {};
  return {
    ...PLAIN_END,
    command: 'borrow',
    resultSize: resultSize + 40,
    ends,
    isPassedLease: false,
    after: 'rest',
  };
}

/** What is added to a call once its theme has settled its kind. */
const teamwork = fc.record({
  /** Which kind of call becomes a `borrowParallel`. */
  replaces: oneOf([], [], ['parallel'], ['parallel'], ['parallel', 'borrow']),
  /** Whether the team makes an array, and if so, how member 0 then ends. */
  firstEnds: oneOf(undefined, undefined, undefined, 'returns', 'returns', 'throws', 'exits'),
});

function withTeamwork(call, { replaces, firstEnds }) {
  const command = replaces.includes(call.command) ? 'borrowParallel' : call.command;
  const builds = firstEnds !== undefined && (command === 'parallel' || command === 'borrowParallel');
  return { ...call, command, ...(builds && { builds, meets: true, firstEnds }) };
}

const plans = fc.record({
  theme: oneOf('mixed', 'mixed', 'mixed', 'large results', 'leases', ...Object.keys(THEMES)),
  /** Whether most calls are cancelled. */
  isFickle: seldom(false, 4, true),
  /** How many milliseconds each worker's hooks take. */
  hooks: fc.record({ init: seldom(0, 2, 5, 150), exit: seldom(0, 2, 5, 150, Infinity) }),
  options: fc.record({
    workers: oneOf(1, 1, 2, 2, 2, 3),
    minWorkers: seldom(Infinity, 2, 0, 0, 1),
    idleTimeout: oneOf(0, 0, 2, 40, Infinity),
    unref: seldom(false, 2, true),
    concurrency: oneOf(1, 1, 1, 2, 3, Infinity),
    maxTasksPerWorker: seldom(Infinity, 2, 1, 2, 5),
    maxWorkerMemory: seldom(Infinity, 2, 2 ** 20),
    maxQueue: seldom(Infinity, 3, 0, 1, 3),
    shutdownTimeout: seldom(Infinity, 6, 20),
    killTimeout: seldom(2 * LONG, 4, 70),
    abortTimeout: oneOf(LONG, LONG, 45),
  }),
  commands: fc.array(commands, { minLength: 0, maxLength: 24, size: 'max' }),
  spare: sparePlaces,
  /** Where places are few: how the workers that have lent end, if leases are to use the places up. */
  lenders: oneOf(undefined, 'retire', 'crash'),
  /** The calls take these in turn. */
  teams: fc.array(teamwork, { minLength: 1, maxLength: 4 }),
});

export const programs = plans.map(({ theme, isFickle, options, hooks, commands, spare, lenders, teams }) => {
  const pins = spare < AMPLE && lenders !== undefined;
  let count = 0;
  const adapt = (call) => {
    const place = count++;
    const abort =
      call.abort ?? (isFickle ? [1, 20, 'at once', 6, 50, undefined][(place + call.count) % 6] : undefined);
    const adapted = {
      ...call,
      abort,
      ...THEMES[theme](call, place),
      ...(pins && pinning(call, place, lenders === 'crash' ? 'crashes' : 'returns')),
    };
    return withTeamwork(adapted, teams[place % teams.length]);
  };
  const themed = { ...options, ...THEME_OPTIONS[theme]?.(options) };
  if (pins && lenders === 'retire') themed.maxTasksPerWorker = Math.min(themed.maxTasksPerWorker, 2);
  return {
    options: { ...themed, ...wasmOptions(spare, themed) },
    hooks,
    commands: commands.map((each) => ('waits' in each ? adapt(each) : each)),
  };
});
