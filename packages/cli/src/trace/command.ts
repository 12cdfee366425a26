import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { checkInput, checkOutput } from '../files.js';
import { renderPage } from './html.js';
import type { Trace } from './model.js';
import { toPerfetto } from './perfetto.js';
import { DESCRIPTOR, joinFrames } from './pipe.js';
import { Recording } from './recording.js';
import { passSignalsTo } from './signals.js';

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
const PROBE = fileURLToPath(new URL('./probe.cjs', import.meta.url));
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

async function record(program: ChildProcess, command: string, origin: number): Promise<Trace> {
  const recording = new Recording(origin);
  createInterface(program.stdio[DESCRIPTOR] as Readable).on(
    'line',
    joinFrames((entry, thread) => recording.add(entry, thread)),
  );
  const [code, signal] = await once(program, 'close');
  return recording.finish(
    command,
    signal === null ? `exited with status ${code}` : `was killed by ${signal}`,
    now(),
  );
}

function summaryOf({ duration, lanes, omittedLanes }: Trace): object {
  return { duration, omittedLanes, lanes: lanes.map(({ activity, heaps, ...lane }) => lane) };
}

export async function trace(args: string[]): Promise<void> {
  const { tokens } = parseArgs({ args, options: OPTIONS, strict: false, tokens: true });
  const at = tokens.find(({ kind }) => kind === 'positional')?.index ?? args.length;
  const { values } = parseArgs({ args: args.slice(0, at), options: OPTIONS });
  if (values.help) return console.log(USAGE);
  if (at === args.length) throw new Error(`trace needs a script to run.\n\n${USAGE}`);
  const script = findScript(args[at]);
  const page = checkOutput('The page', values.out, [script]);
  const perfetto =
    values.perfetto === undefined
      ? undefined
      : checkOutput('The trace for Perfetto', values.perfetto, [script, page]);

  const origin = now();
  const program = spawn(
    process.execPath,
    [...process.execArgv, `--require=${PROBE}`, '--', ...args.slice(at)],
    {
      stdio: ['inherit', values.json ? 2 : 'inherit', 'inherit', 'pipe'],
    },
  );
  const releaseSignals = passSignalsTo(program);
  try {
    const result = await record(program, args.slice(at).join(' '), origin);
    const { exitCode, signalCode: signal } = program;
    if (values.json)
      console.log(JSON.stringify({ page, perfetto, exitCode, signal, ...summaryOf(result) }, null, 1));
    writeFileSync(page, renderPage(result));
    if (perfetto !== undefined) writeFileSync(perfetto, JSON.stringify(toPerfetto(result)));
    console.error(`${result.lanes.length === 0 ? `${NO_MASTER}\n` : ''}Trace: ${page}`);
    process.exitCode = signal === null ? (exitCode as number) : 128 + constants.signals[signal];
    // A shell stops its script only if the command itself dies of the signal. By then all output has gone.
    if (signal !== null) process.once('exit', () => process.kill(process.pid, signal));
  } finally {
    releaseSignals();
  }
}
