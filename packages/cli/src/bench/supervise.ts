// Runs one measurement in a process of its own, which does not outlive it.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import type { Answer, Assignment, Figures, Message } from './child.js';
import { limitFor, NOTICE_MILLISECONDS } from './patience.js';
import { HAS_GROUPS, killGroup } from './process-group.js';
import { describeStep, LIFELINE, STEPS } from './steps.js';

const CHILD = new URL('./child.js', import.meta.url);

export class TimeoutError extends Error {}

export interface Supervision {
  label: string;
  timeout: number;
  signal: AbortSignal;
  onWarning(warning: string): void;
  /** Gets a sentence about what takes long, once for each step. */
  onWait(notice: string): void;
}

/** What the process prints goes to standard error. After an abort, this rejects with the signal's reason. */
export async function measureInChild(
  assignment: Assignment,
  { label, timeout, signal, onWarning, onWait }: Supervision,
): Promise<Figures> {
  signal.throwIfAborted();
  const child = fork(CHILD, { stdio: ['ignore', 2, 2, 'ipc', 'pipe'], detached: HAS_GROUPS });
  const kill = (): void => void (child.pid !== undefined && killGroup(child.pid));
  let answer: Answer | undefined;
  let overdue: TimeoutError | undefined;
  child.on('exit', kill).on('message', (message: Message) => {
    if ('warning' in message) onWarning(message.warning);
    else if ('answer' in message) answer = message.answer;
  });
  // An argument could not hold a large input. If this fails, the process has ended, which is reported below.
  child.send(assignment, () => {});

  const noticed = new Set<string>();
  const stalls = createInterface({ input: child.stdio[LIFELINE] as Readable });
  stalls.on('error', kill).on('line', (line) => {
    const [index, waited] = line.split(' ').map(Number);
    const step = STEPS[index];
    const limit = limitFor(step, timeout);
    const what = `${label}: ${describeStep(step, assignment)}`;
    if (waited >= limit) {
      overdue ??= new TimeoutError(`${what} timed out: it did not end within ${limit} ms (--timeout).`);
      kill();
    } else if (waited >= NOTICE_MILLISECONDS && !noticed.has(step)) {
      // A failure is not held back by an exit that hangs.
      if (answer !== undefined && 'error' in answer) return kill();
      noticed.add(step);
      onWait(
        `${what} has not ended after ${NOTICE_MILLISECONDS / 1000} s. Still waiting. Ctrl-C reports what is measured so far, and --timeout sets a limit.`,
      );
    }
  });

  signal.addEventListener('abort', kill);
  const [code, cause] = await once(child, 'close').finally(() => signal.removeEventListener('abort', kill));
  if (answer !== undefined && 'error' in answer) throw new Error(answer.error);
  if (answer !== undefined && (code === 0 || signal.aborted)) return answer;
  signal.throwIfAborted();
  throw overdue ?? new Error(`${label} failed (${cause ?? `exit code ${code}`})`);
}
