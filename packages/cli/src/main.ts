import { versionOf } from './report/machine.js';

const USAGE = `Usage: cyclepool bench MODULE TASK [OPTION...]       measure how a task scales over workers
       cyclepool trace [OPTION...] SCRIPT [ARGUMENT...]  run a program, and draw its workers and pools
       cyclepool --version

"cyclepool bench --help" and "cyclepool trace --help" list the options.`;

async function main([command, ...args]: string[]): Promise<void> {
  if (command === 'bench') return (await import('./bench/command.js')).bench(args);
  if (command === 'trace') return (await import('./trace/command.js')).trace(args);
  if (command === '--help' || command === '-h') return console.log(USAGE);
  if (command === '--version' || command === '-v') return console.log(versionOf('cyclepool'));
  throw new Error(command === undefined ? USAGE : `There is no command "${command}".\n\n${USAGE}`);
}

/** Output to a pipe has to be taken before the process exits. */
async function flush(stream: NodeJS.WriteStream): Promise<void> {
  // Even an empty write fails if the reader has gone.
  if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve));
  await new Promise(setImmediate);
}

// Results go to standard output, so to lose that is a failure. Standard error has only remarks.
let lostOutput: Error | undefined;
process.stdout.on('error', (error) => {
  lostOutput ??= error;
});
process.stderr.on('error', () => {});

await main(process.argv.slice(2)).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
await flush(process.stdout);
if (lostOutput !== undefined) {
  console.error(`Standard output could not be written: ${lostOutput.message}`);
  process.exitCode ||= 1;
}
await flush(process.stderr);
// A preload from NODE_OPTIONS may have left something running.
process.exit();
