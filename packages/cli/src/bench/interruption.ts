import { constants } from 'node:os';
import { tolerateErrors } from '../report/publish.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * A signal aborts the work. Once that has wound up, the process dies of the signal, so that a shell's loop ends too.
 * Further signals change nothing, since npx passes on a Ctrl-C that the terminal has already delivered.
 */
export async function interruptibly(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const controller = new AbortController();
  let received: (typeof SIGNALS)[number] | undefined;
  const interrupt = (name: typeof received): void => {
    received ??= name;
    controller.abort(new Error(`The benchmark was interrupted by ${received}.`));
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    await work(controller.signal);
  } catch (error) {
    if (received === undefined) throw error;
    await new Promise((resolve) =>
      tolerateErrors(process.stderr).write(`${(error as Error).message}\n`, resolve),
    );
  } finally {
    for (const name of SIGNALS) process.off(name, interrupt);
  }
  if (received === undefined) return;
  // For Windows, which cannot raise it, and for a preload that handles it.
  process.exitCode = 128 + constants.signals[received];
  if (process.platform !== 'win32') process.kill(process.pid, received);
}
