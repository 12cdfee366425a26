import { versionOf } from './report/machine.js';
import { print, tolerateErrors } from './report/publish.js';

const USAGE = `Usage: cyclepool bench MODULE TASK [OPTION...]       measure how a task scales over workers
       cyclepool trace [OPTION...] SCRIPT [ARGUMENT...]  run a program, and draw its workers and pools
       cyclepool --version

"cyclepool bench --help" and "cyclepool trace --help" list the options.`;

async function main([command, ...args]: string[]): Promise<void> {
  if (command === 'bench') return (await import('./bench/command.js')).bench(args);
  if (command === 'trace') return (await import('./trace/command.js')).trace(args);
  if (command === '--help' || command === '-h') return print('The help', USAGE);
  if (command === '--version' || command === '-v') return print('The version', versionOf('cyclepool'));
  throw new Error(command === undefined ? USAGE : `There is no command "${command}".\n\n${USAGE}`);
}

/** Output to a pipe has to be taken before the process exits. */
async function flush(stream: NodeJS.WriteStream): Promise<void> {
  // Even an empty write fails if the reader has gone.
  if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve));
  await new Promise(setImmediate);
}

const streams = [process.stdout, process.stderr].map(tolerateErrors);
await main(process.argv.slice(2)).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
for (const stream of streams) await flush(stream);
// A preload from NODE_OPTIONS may have left something running.
process.exit();
