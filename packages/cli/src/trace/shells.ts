// Three small shells do for the command what Node cannot. Where there is no /bin/sh, it goes on without them.

import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';

/** A detached one gets none of the signals that are sent to the command's process group. */
function startShell(script: string, detached: boolean): ChildProcessByStdio<Writable, Readable, null> {
  const shell = spawn('/bin/sh', ['-c', script], {
    detached,
    env: { PATH: process.env.PATH },
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  shell.on('error', () => {}).stdin.on('error', () => {});
  return shell;
}

/** Kills that process when this one ends in any way, unless the returned function was called. */
export function startGuard(pid: number): () => void {
  const shell = startShell(`read line || kill -KILL ${pid}`, true);
  return () => void shell.stdin.end('\n');
}

/** Continues this process once that one is no longer stopped, unless the returned function was called. */
export function startWaker(pid: number): () => void {
  const wait = `while grep -q '^State:.T' /proc/${pid}/status; do sleep 0.2; done`;
  // A wake-up that comes before this process has stopped is lost, so it is repeated.
  const shell = startShell(`while ${wait}; sleep 0.2; kill -CONT ${process.pid}; do :; done`, true);
  return () => void shell.kill('SIGKILL');
}

export interface Witness {
  pid?: number;
  /** Resolves when it has reported all that it got before this call. */
  catchUp(): Promise<void>;
  dismiss(): void;
}

/** It is in this process's group, and reports each of those signals that it gets. */
export function startWitness(signals: number[], onSignal: (signal: number) => void): Witness {
  const traps = signals.map((signal) => `trap 'echo ${signal}; got=1' ${signal}`);
  // A signal makes `read` fail, as the end of the input does.
  const loop = 'while :; do got=; if read line; then echo; elif [ -z "$got" ]; then exit; fi; done';
  const shell = startShell([...traps, loop].join('\n'), false);
  let hasEnded = false;
  let onAnswer = (): void => {};
  createInterface(shell.stdout).on('line', (line) => (line === '' ? onAnswer() : onSignal(Number(line))));
  shell.on('close', () => {
    hasEnded = true;
    onAnswer();
  });
  return {
    pid: shell.pid,
    catchUp: () =>
      new Promise((resolve) => {
        if (hasEnded) return resolve();
        onAnswer = resolve;
        shell.stdin.write('\n');
      }),
    dismiss: () => void shell.kill('SIGKILL'),
  };
}
