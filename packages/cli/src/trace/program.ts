// Starts the traced program, and gives it all that `node SCRIPT` would have had.

import { type ChildProcess, type StdioOptions, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { Duplex } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { takeChannel } from './channel.js';
import { firstGap, inherit, listDescriptors, release } from './descriptors.js';
import { DESCRIPTOR_KEY, greetingOf } from './pipe.js';
import { startGuard } from './shells.js';
import { passSignalsTo } from './signals.js';

const PROBE = fileURLToPath(new URL('./probe.cjs', import.meta.url));

export interface Plan {
  /** The script and its arguments. */
  args: string[];
  /** If so, the program's standard output goes to standard error. */
  keepsStdout: boolean;
  /** The files that the command will write. */
  outputs: string[];
  /** Takes what the probe writes. */
  onLine(line: string): void;
}

export interface Ending extends Pick<ChildProcess, 'exitCode' | 'signalCode'> {
  /** Until it is called, signals do not end the command. */
  releaseSignals(): void;
}

/** Node's flags apply to both processes, and the port is the program's. */
async function closeInspector(): Promise<void> {
  if (!process.features.inspector) return;
  const inspector = await import('node:inspector');
  if (inspector.url() !== undefined) inspector.close();
}

export async function runProgram({ args, keepsStdout, outputs, onLine }: Plan): Promise<Ending> {
  await closeInspector();
  const channel = await takeChannel();
  const open = listDescriptors();
  const stdio: StdioOptions = ['inherit', keepsStdout ? 2 : 'inherit', 'inherit', ...inherit(open)];
  const descriptor = firstGap(stdio);
  stdio[descriptor] = 'pipe';
  // A channel that has closed is replaced by one that closes at once.
  const isDisconnected = channel !== undefined && channel.fd === undefined;
  if (isDisconnected) stdio[firstGap(stdio)] = 'ipc';
  const program = spawn(process.execPath, [...process.execArgv, `--require=${PROBE}`, '--', ...args], {
    stdio,
    env: { ...process.env, ...channel?.env, [DESCRIPTOR_KEY]: String(descriptor) },
  });
  if (program.pid === undefined) throw (await once(program, 'error'))[0];
  release(open, [2, ...(keepsStdout ? [1] : []), ...(channel?.held ?? []), ...outputs]);
  channel?.close();
  if (isDisconnected) program.disconnect();

  const pipe = program.stdio[descriptor] as Duplex;
  // It is reset if the program ends without having read the greeting.
  createInterface(pipe)
    .on('line', onLine)
    .on('error', () => {});
  const ended = Promise.all([
    new Promise((resolve) => program.on('exit', resolve)),
    new Promise((resolve) => pipe.on('error', () => {}).on('close', resolve)),
  ]);
  // On Windows, Node sees to this.
  if (process.platform !== 'win32') program.on('exit', startGuard(program.pid));
  const releaseSignals = await passSignalsTo(program);
  pipe.write(greetingOf(channel?.early ?? []));
  await ended;
  return { exitCode: program.exitCode, signalCode: program.signalCode, releaseSignals };
}
