import { fstatSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { runJob } from './job.js';
import { formatJson, formatProgress, formatSummary, formatWorkers, printable } from './report.js';
import { writeSample } from './sample.js';

const USAGE = `Usage: pnpm start [FILE...] [--workers N] [--top N] [--json]

Summarises nginx or Apache access logs in the common or combined format, plain or gzipped.
A FILE of - is standard input. With no FILE, it makes a sample.
  --workers N  threads to use (default: ${availableParallelism()})
  --top N      paths to list (default: 10)
  --json       print only the summary, as JSON; the rest goes to standard error`;

const SAMPLE_LINES = 200_000;

function wholeNumber(flag: string, text: string, min: number, max: number): number {
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw new Error(`${flag} must be a whole number from ${min} to ${max}, but is "${text}"`);
}

function makeSample(): string {
  const folder = mkdtempSync(join(tmpdir(), 'cyclepool-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  process.on('SIGINT', () => process.exit(130));
  console.error(
    `No file given, so this is a generated sample of ${SAMPLE_LINES.toLocaleString('en-US')} lines.\n`,
  );
  writeSample(join(folder, 'sample.log'), SAMPLE_LINES, 1500);
  return join(folder, 'sample.log');
}

/** console.log ignores a write that fails, and process.stdout one that a full disk cuts short. */
async function print(text: string): Promise<void> {
  try {
    if (fstatSync(1).isFile()) return writeFileSync(1, `${text}\n`);
    await new Promise<void>((resolve, reject) => {
      process.stdout.once('error', reject).write(`${text}\n`, (error) => (error ? reject(error) : resolve()));
    });
  } catch (cause) {
    throw new Error(`Cannot write the output: ${(cause as Error).message}`, { cause });
  }
}

async function main(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      workers: { type: 'string', default: String(availableParallelism()) },
      top: { type: 'string', default: '10' },
      json: { type: 'boolean' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  if (values.help) return print(USAGE);
  const workers = wholeNumber('--workers', values.workers, 1, 1024);
  const top = wholeNumber('--top', values.top, 0, 1e9);

  const status = (text: string): unknown => process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`);
  const onProgress = (share: number): unknown => status(formatProgress(share || 0));
  const paths = positionals.length > 0 ? positionals : [makeSample()];
  const report = await runJob(paths, { workers, top, onProgress }).finally(() => status(''));

  if (!values.json) return print(`${formatSummary(report.summary)}\n${formatWorkers(report.workers)}`);
  await print(formatJson(report.summary));
  console.error(formatWorkers(report.workers));
}

// pnpm runs a script in the project's root, but the user's paths start from where they typed it.
if (process.env.npm_lifecycle_event === 'start') process.chdir(process.env.INIT_CWD ?? '.');
const args = process.argv.slice(2);
await main(args[0] === '--' ? args.slice(1) : args).catch((error) => {
  console.error(printable(error.message));
  process.exitCode = 1;
});
