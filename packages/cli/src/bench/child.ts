// Measures a user's task on one count of workers, and sends the result to the parent.

import { once } from 'node:events';
import { type Master, type MasterOptions, startMaster } from 'cyclepool';
import { tolerateErrors } from '../report/publish.js';
import { fingerprintOf } from './fingerprint.js';
import { type Trial, timeOneByOne, timeRuns, timeWithoutThreads } from './methods.js';
import { Pulse } from './pulse.js';
import { describeStep } from './steps.js';
import { Stopwatch } from './stopwatch.js';
import { loadModule, loadSetup, type Subject } from './subject.js';
import { describeThrown } from './thrown.js';
import type { Timing } from './timing.js';

/** With 0 workers, it is measured with no threads. */
export type Assignment = Subject & {
  workers: number;
  mostWorkers: number;
  milliseconds: number;
  /** Whether to look for changes to the input, which takes a while if that is large. */
  checksInput: boolean;
};

export interface Figures extends Timing {
  /** The most bytes that any one worker's heap held. */
  arenaPeak: number;
  hasBeforeEach: boolean;
}

export type Answer = Figures | { error: string };
export type Message = { answer: Answer } | { warning: string };

/** For a `concurrency` of Infinity. */
const MAX_CONCURRENCY = 1024;

const pulse = new Pulse();
pulse.enter('start');
const [[assignment]] = (await Promise.all([once(process, 'message'), pulse.startWatchdog()])) as [
  Assignment[],
  unknown,
];
const { task, workers, milliseconds, isParallel } = assignment;
// The user's files must not find the channel to the parent.
const channel = process.send?.bind(process);
process.send = undefined;
const send = (message: Message): Promise<unknown> => new Promise((resolve) => channel?.(message, resolve));
const warn = (warning: string): void => void send({ warning });
[process.stdout, process.stderr].forEach(tolerateErrors);

let master: Master | undefined;
let hasOptions = false;

/** Returns a function that warns if the input has changed by then, once. */
function watchInput(input: unknown): () => void {
  const read = (): string => {
    pulse.enter('check');
    const fingerprint = fingerprintOf(input);
    pulse.enter('call');
    return fingerprint;
  };
  let original: string | undefined = read();
  return () => {
    if (original === undefined || original === read()) return;
    original = undefined;
    warn(
      `Task "${task}" changes its shared input, so later calls get other data than the first. If that affects its time, as with a sort in place, export beforeEach(input) from the setup file to restore it.`,
    );
  };
}

async function measure(): Promise<Figures> {
  if (assignment.setup !== undefined) pulse.enter('setup');
  const { options, input: makeInput, beforeEach } = await loadSetup(assignment, warn);
  pulse.enter('start');
  const { module, source } = await loadModule(assignment);
  hasOptions = Object.keys(options).length > 0;
  const isOneByOne = isParallel || beforeEach !== undefined;
  const concurrency = Math.min(options.concurrency ?? 1, MAX_CONCURRENCY);
  // One thread can have as many tasks awaiting as all the workers together.
  const lanes = isOneByOne ? 1 : concurrency * assignment.mostWorkers;
  const stopwatch = workers === 0 ? new Stopwatch(module, task) : undefined;
  const own = stopwatch
    ? { modules: [source, stopwatch.module], threads: false, concurrency: lanes }
    : { modules: [source], workers };
  const started: Master = await startMaster({ ...options, ...own } as MasterOptions);
  master = started;
  pulse.enter('input');
  const input = await makeInput(started);

  pulse.enter('call');
  const [method, name] = stopwatch
    ? (['run', stopwatch.task] as const)
    : ([isParallel ? 'parallel' : 'run', task] as const);
  const trial: Trial = {
    milliseconds,
    async call() {
      await started[method](name, input);
      pulse.beat();
    },
    prepare:
      beforeEach &&
      (async () => {
        pulse.enter('beforeEach');
        await beforeEach(input);
        pulse.enter('call');
      }),
  };
  const checkInput = assignment.checksInput && beforeEach === undefined ? watchInput(input) : undefined;
  if (checkInput !== undefined) {
    // A second call might undo what the first did.
    await trial.call();
    checkInput();
  }
  let timing: Timing;
  if (stopwatch !== undefined) timing = await timeWithoutThreads(trial, stopwatch, lanes);
  else if (isOneByOne) timing = await timeOneByOne(trial);
  else {
    await started.broadcast(task, input);
    pulse.beat();
    timing = await timeRuns(trial, workers, concurrency, options.maxQueue ?? Number.POSITIVE_INFINITY);
  }
  checkInput?.();
  const arenaPeak = Math.max(0, ...started.stats().map(({ heap }) => heap.peak));
  return { ...timing, arenaPeak, hasBeforeEach: beforeEach !== undefined };
}

function blame(): string {
  const { step } = pulse;
  if (step === 'call' || step === 'check') return `Task "${task}" failed`;
  if (step === 'start')
    return `The module did not start${hasOptions ? `, with the options of ${assignment.setup}` : ''}`;
  return `The setup file ${assignment.setup} failed${step === 'beforeEach' ? ' in beforeEach' : ''}`;
}

/** Rejects when the process has nothing left to do. */
async function deadEnd(): Promise<never> {
  await once(process, 'beforeExit');
  throw new Error(`${describeStep(pulse.step, assignment)} never ends: it awaits what nothing can settle.`);
}

const answer = await Promise.race([measure(), deadEnd()]).catch((error): Answer => {
  const isUnknown = (error as { code?: unknown } | null)?.code === 'ERR_UNKNOWN_TASK';
  return { error: isUnknown ? describeThrown(error) : `${blame()}: ${describeThrown(error)}` };
});
await send({ answer });
pulse.enter('stop');
await master?.stop();
// A module may have left a timer running.
process.exit();
