// The traced program must get each signal once. One that is sent to the process group, as by Ctrl-C, reaches it by
// itself. One that is sent to this process alone has to be passed on. Node does not say which it was, so a shell in the
// same group is the witness: if it still answers, the signal was not for the group.

import { type ChildProcess, spawn } from 'node:child_process';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR2'] as const;
/** npx gets the group's signal too, and repeats it within this time. */
const REPEAT_MILLISECONDS = 200;

interface Witness {
  /** Resolves with false if a signal has ended it. */
  answers(): Promise<boolean>;
  dismiss(): void;
}

function startWitness(): Witness {
  // The trap keeps SIGQUIT from dumping core.
  const shell = spawn('/bin/sh', ['-c', 'trap exit QUIT; while read line; do echo; done'], {
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  const ended = new Promise<boolean>((resolve) =>
    shell.on('error', () => resolve(true)).on('exit', () => resolve(false)),
  );
  shell.stdin.on('error', () => {});
  return {
    answers() {
      shell.stdin.write('\n');
      return Promise.race([
        ended,
        new Promise<boolean>((resolve) => shell.stdout.once('data', () => resolve(true))),
      ]);
    },
    dismiss: () => void shell.stdin.end(),
  };
}

/** Until the returned function is called, those signals do not end this process. */
export function passSignalsTo(program: ChildProcess): () => void {
  // On Windows they come from the console, and so reach both.
  let witness = process.platform === 'win32' ? undefined : startWitness();
  let queue = Promise.resolve();
  const lastForGroup = new Map<NodeJS.Signals, number>();

  async function pass(signal: NodeJS.Signals, time: number): Promise<void> {
    if (witness === undefined) return;
    if (await witness.answers()) {
      if (time - (lastForGroup.get(signal) ?? Number.NEGATIVE_INFINITY) > REPEAT_MILLISECONDS)
        program.kill(signal);
    } else {
      lastForGroup.set(signal, time);
      witness &&= startWitness();
    }
  }

  const onSignal = (signal: NodeJS.Signals): void => {
    const time = performance.now();
    queue = queue.then(() => pass(signal, time));
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  return () => {
    for (const signal of SIGNALS) process.off(signal, onSignal);
    witness?.dismiss();
    witness = undefined;
  };
}
