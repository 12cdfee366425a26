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

await main(process.argv.slice(2)).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
// A preload from NODE_OPTIONS may have left something running. Output to a pipe has to be taken first.
for (const stream of [process.stdout, process.stderr])
  await new Promise((resolve) => stream.write('', resolve));
process.exit();
