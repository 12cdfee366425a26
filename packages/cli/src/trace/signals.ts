// The traced program must get each signal once. One that is sent to the process group, as by Ctrl-C, reaches it by
// itself. One that is sent to this process alone has to be passed on. Node does not say which it was, so a shell in the
// same group is the witness: if it did not get the signal, that was not for the group.

import type { ChildProcess } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { startWaker, startWitness } from './shells.js';

type Signal = NodeJS.Signals;

const STOPS: Signal[] = ['SIGTSTP', 'SIGTTIN', 'SIGTTOU'];
/** Node ignores these, but would no longer once a listener has come and gone. */
const IGNORED: Signal[] = ['SIGPIPE', 'SIGXFSZ'];
/** For so long, a signal that the witness did not get can still stem from one to the group. */
const REPEAT_MILLISECONDS = 200;
/** For so long after a stop has ended, SIGCHLD is taken to be about this process's own children. */
const SETTLE_MILLISECONDS = 500;

const ignore = (): void => {};

function signalsToPass(): Signal[] {
  // SIGIOT and SIGPOLL are second names.
  const left = ['SIGKILL', 'SIGSTOP', 'SIGIOT', 'SIGPOLL'];
  // A command that cannot see whether the program has stopped must stop by itself.
  if (!existsSync('/proc/self/stat')) left.push(...STOPS, 'SIGCHLD');
  // V8's profiler takes its samples with it.
  if (/--(cpu[-_])?prof\b/.test(`${process.execArgv} ${process.env.NODE_OPTIONS}`)) left.push('SIGPROF');
  return Object.keys(constants.signals).filter((name) => !left.includes(name)) as Signal[];
}

/** The fields of /proc/PID/stat that follow the name, so from the third on. */
function statusOf(pid: number | undefined): string[] {
  try {
    const text = readFileSync(`/proc/${pid}/stat`, 'utf8');
    return text.slice(text.lastIndexOf(')') + 2).split(' ');
  } catch {
    return [];
  }
}

const isStopped = (pid: number | undefined): boolean => statusOf(pid)[0] === 'T';

/** Undefined for SIGSTOP. The 52nd field is what `waitpid` would say. */
const causeOfStop = (pid: number | undefined): Signal | undefined =>
  STOPS.find((signal) => constants.signals[signal] === Number(statusOf(pid)[49]));

/** If so, whatever started this process does not get the group's signals, and so cannot repeat them. */
function leadsGroup(): boolean {
  try {
    return process.kill(-process.pid, 0);
  } catch {
    return false;
  }
}

/** As in the kernel, a stop and SIGCONT each cancel the other while it waits. */
const cancels = (later: Signal, signal: Signal): boolean =>
  signal === 'SIGCONT' ? STOPS.includes(later) : later === 'SIGCONT' && STOPS.includes(signal);

function listen(signals: Signal[], listener: (signal: Signal) => void): () => void {
  for (const signal of signals) process.on(signal, listener);
  return () => {
    for (const signal of signals) if (!IGNORED.includes(signal)) process.off(signal, listener);
  };
}

/** Ends this process as the program has ended. */
export function raise(signal: Signal): void {
  // The removal of the last listener restores the system's default.
  if (signal !== 'SIGKILL') process.on(signal, ignore).removeAllListeners(signal);
  process.kill(process.pid, signal);
}

/** Until the returned function is called, no signal that can be caught ends this process. It is stopped while the program is. */
export async function passSignalsTo(program: ChildProcess): Promise<() => void> {
  // On Windows they come from the console, and so reach both.
  if (process.platform === 'win32') return listen(['SIGINT', 'SIGBREAK', 'SIGHUP'], ignore);

  const signals = signalsToPass();
  const numberOf = (signal: Signal): number => constants.signals[signal];
  // npx gets the group's signal too, and repeats it.
  const mayBeRepeated = !leadsGroup();
  /** The signals that are not dealt with yet, and the numbers of those that the program has had by itself. */
  const waiting: { signal: Signal; time: number }[] = [];
  const delivered = new Set<number>();
  /** How often this process and the witness have heard each signal that is not dealt with yet, together. */
  const heard = new Map<number, number>();
  let isQuiet = true;
  const droppedUntil = new Map<Signal, number>();
  let settledAt = 0;
  const witness = startWitness(signals.map(numberOf), (number) => {
    delivered.add(number);
    hear(number);
  });

  function hear(number: number): void {
    heard.set(number, (heard.get(number) ?? 0) + 1);
    isQuiet = false;
  }

  /** A shell takes the terminal back only when the command itself has stopped. This returns when it runs again. */
  function stopWithProgram(): void {
    const dismissWaker = startWaker(program.pid as number);
    const signal = causeOfStop(program.pid);
    if (signal !== undefined) process.off(signal, onSignal);
    process.kill(process.pid, signal ?? 'SIGSTOP');
    if (signal !== undefined) process.on(signal, onSignal);
    dismissWaker();
    delivered.add(numberOf('SIGCONT'));
    if (isStopped(program.pid)) program.kill('SIGCONT');
  }

  async function pass(): Promise<void> {
    // Two signals of a kind may reach the witness as one, and either process may hear one first. So all are judged
    // together, once neither has heard more.
    while (!isQuiet) {
      isQuiet = true;
      await witness.catchUp();
      await nextTurn();
    }
    const batch = waiting.splice(0);
    const lastAt = new Map(batch.map(({ signal }, at) => [signal, at]));
    const mustStop = lastAt.has('SIGCHLD') && isStopped(program.pid);
    for (const [at, { signal, time }] of batch.entries()) {
      if (signal === 'SIGCHLD' && (mustStop || time < settledAt)) continue;
      if (delivered.has(numberOf(signal))) {
        // The last of a burst may have reached the witness, and still be on its way here.
        const isBurst = (heard.get(numberOf(signal)) as number) > 2;
        if (mayBeRepeated || isBurst) droppedUntil.set(signal, time + REPEAT_MILLISECONDS);
      } else if (
        time > (droppedUntil.get(signal) ?? 0) &&
        ![...lastAt].some(([later, laterAt]) => laterAt > at && cancels(later, signal))
      )
        program.kill(signal);
    }
    for (const signal of lastAt.keys()) {
      delivered.delete(numberOf(signal));
      heard.delete(numberOf(signal));
    }
    if (mustStop && (!lastAt.has('SIGCONT') || isStopped(program.pid))) stopWithProgram();
  }

  function onSignal(signal: Signal): void {
    if (program.exitCode !== null || program.signalCode !== null) return;
    const time = performance.now();
    if (signal === 'SIGCONT') {
      settledAt = time + SETTLE_MILLISECONDS;
      // The whole group was stopped, and only this process continued.
      if (isStopped(witness.pid))
        for (const pid of [program.pid, witness.pid]) process.kill(pid as number, signal);
    }
    hear(numberOf(signal));
    if (waiting.push({ signal, time }) === 1) void pass();
  }

  await witness.catchUp();
  const stopListening = listen(signals, onSignal);
  return () => {
    stopListening();
    witness.dismiss();
  };
}
