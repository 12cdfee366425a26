import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { checkInput, checkOutput } from '../files.js';
import { print } from '../report/publish.js';
import { renderPage } from './html.js';
import type { Trace } from './model.js';
import { toPerfetto } from './perfetto.js';
import { joinFrames } from './pipe.js';
import { runProgram } from './program.js';
import { Recording } from './recording.js';
import { raise } from './signals.js';

const DEFAULT_PAGE = 'cyclepool-trace.html';
const USAGE = `Usage: cyclepool trace [OPTION...] SCRIPT [ARGUMENT...]

Runs a program as "node SCRIPT" would, and writes a page that shows the life of its workers and pools.

  --out FILE.html       the page (default: ${DEFAULT_PAGE})
  --perfetto FILE.json  also write a trace that Perfetto opens
  --json                print a summary as JSON; the program's own output then goes to standard error

All that follows SCRIPT is the program's. Node's own flags go in NODE_OPTIONS.`;
const OPTIONS = {
  out: { type: 'string', default: DEFAULT_PAGE },
  perfetto: { type: 'string' },
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;
const NO_MASTER =
  'The program started no master, so the page is empty. Masters in its child processes are not traced.';

const now = (): number => performance.timeOrigin + performance.now();

/** As Node finds it, with or without its extension. */
function findScript(given: string): string {
  try {
    return createRequire(import.meta.url).resolve(resolve(given));
  } catch {
    return checkInput('The script', given);
  }
}

/** Output that is lost is a failure, but does not keep the rest from being written. Returns what to say of it. */
function write(what: string, file: string, render: () => string): string[] {
  try {
    writeFileSync(file, render());
    return [];
  } catch (error) {
    return [`${what} could not be written: ${(error as Error).message}`];
  }
}

function summaryOf({ duration, lanes, omittedLanes }: Trace): object {
  return { duration, omittedLanes, lanes: lanes.map(({ activity, heaps, ...lane }) => lane) };
}

export async function trace(args: string[]): Promise<void> {
  const { tokens } = parseArgs({ args, options: OPTIONS, strict: false, tokens: true });
  const at = tokens.find(({ kind }) => kind === 'positional')?.index ?? args.length;
  const { values } = parseArgs({ args: args.slice(0, at), options: OPTIONS });
  if (values.help) return print('The help', USAGE);
  if (at === args.length) throw new Error(`trace needs a script to run.\n\n${USAGE}`);
  const script = findScript(args[at]);
  const page = checkOutput('The page', values.out, [script]);
  const perfetto =
    values.perfetto === undefined
      ? undefined
      : checkOutput('The trace for Perfetto', values.perfetto, [script, page]);

  const recording = new Recording(now());
  const {
    exitCode,
    signalCode: signal,
    releaseSignals,
  } = await runProgram({
    args: args.slice(at),
    keepsStdout: values.json === true,
    outputs: perfetto === undefined ? [page] : [page, perfetto],
    onLine: joinFrames((entry, thread) => recording.add(entry, thread)),
  });
  const outcome = signal === null ? `exited with status ${exitCode}` : `was killed by ${signal}`;
  const result = recording.finish(args.slice(at).join(' '), outcome, now());
  const failures = write(`The page ${page}`, page, () => renderPage(result));
  const remarks =
    failures.length > 0 ? [] : [...(result.lanes.length === 0 ? [NO_MASTER] : []), `Trace: ${page}`];
  if (perfetto !== undefined)
    failures.push(
      ...write(`The trace for Perfetto ${perfetto}`, perfetto, () => JSON.stringify(toPerfetto(result))),
    );
  releaseSignals();
  if (values.json) {
    const summary = JSON.stringify({ page, perfetto, exitCode, signal, ...summaryOf(result) }, null, 1);
    await print('The summary', summary).catch(({ message }) => failures.push(message));
  }
  console.error([...remarks, ...failures].join('\n'));

  process.exitCode =
    signal === null ? exitCode || (failures.length > 0 ? 1 : 0) : 128 + constants.signals[signal];
  // A shell stops its script only if the command itself dies of the signal. By then all output has gone.
  if (signal !== null) process.once('exit', () => raise(signal));
}
