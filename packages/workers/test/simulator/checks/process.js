// The master as a whole: what keeps the process alive, when it quits by itself, and how a reload ends.

import { isRunning } from '../facts.js';

const isUnread = ({ command, isPaused }) => command === 'stream' && isPaused;

/** For when no thread can take a step. The process stays for the calls under way, and with `unref` for nothing else. */
export function checkKeepAlive({ ledger, ports, options }) {
  if (ledger.hasMasterExited) return;
  const pending = [...ledger.calls, ...ledger.promises].filter(({ isPending }) => isPending);
  if (ports.keepAlive) {
    const mayStay = !options.unref || pending.length > 0 || ledger.isClosed || ledger.current === undefined;
    ledger.check(mayStay, 'An idle master keeps the process alive.');
    return;
  }
  const isStalled = pending.some(isUnread) || pending.every(({ isPaused }) => isPaused);
  const isWorking = ledger.runs.some((run) => isRunning(run) && !isUnread(run.call));
  ledger.check(options.unref && isStalled && !isWorking, 'The process could end too soon.');
}

export function checkQuit({ ledger, process }) {
  if (ledger.isEndAsked) return;
  const isOver = process.isLetGo && !process.hasOwnWork && !ledger.runs.some(isRunning);
  ledger.check(isOver, 'The master quits by itself, though the program goes on.');
}

/** For a reload to more workers than fit twice. */
export function checkOversizedReload({ ledger }, error) {
  const isRefused =
    error?.code === 'ERR_INVALID_ARGUMENT' || (error?.code === 'ERR_CLOSED' && ledger.isClosed);
  ledger.check(isRefused, `A reload that does not fit has ended with ${error?.code}.`);
}

/** `generation` is the new one, if it was begun. */
export function checkReload({ ledger }, generation, error) {
  if (error === undefined) {
    const old = ledger.generations.slice(0, generation.number - 1).flatMap(({ threads }) => threads);
    const isDone = generation.isReady && old.every(({ isGone }) => isGone);
    ledger.check(isDone, 'A reload has ended before the old workers.');
    return;
  }
  const hasCause = {
    ERR_CLOSED: ledger.isClosed,
    ERR_OUT_OF_MEMORY: generation?.slots.some(({ refusals }) => refusals > 0),
    ERR_WORKER_INIT: generation?.threads.some(({ isGone }) => isGone),
  }[error.code];
  ledger.check(hasCause && !generation?.isReady, `A reload has rejected with ${error.code} ${error.message}`);
}
