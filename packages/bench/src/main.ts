import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { measure, type Result, roundsFor } from './measure.js';
import type { OwnTask } from './own/child.js';
import { checkOwnTask, measureOwnTask } from './own/measure.js';
import { defaultWorkerCounts, describeMachine } from './report/machine.js';
import { renderText } from './report/text.js';
import { loadSuite, type Settings, SUITES } from './suite.js';

const REPORT = 'bench-report.html';
/** pnpm runs a script in the project's root, but the user's path starts from where they typed it. */
const TYPED_IN = (process.env.npm_lifecycle_event === 'bench' && process.env.INIT_CWD) || '.';
const USAGE = `Usage: pnpm bench [SUITE...] [--workers 1,2,4] [--baseline DIR] [--quick] [--json]
       pnpm bench --module FILE --task NAME [--input JSON] [--workers 1,2,4] [--quick] [--json]

Suites: ${SUITES.join(', ')} (default: all)
  --module    in place of the suites, measure how a task of this module scales
  --task      that task's name
  --input     its input, as JSON (default: none)
  --workers   worker counts for that task, or for the scaling suite (default: ${defaultWorkerCounts()})
  --baseline  another checkout, built with pnpm build, for trace and the suites of calls and zones to compare with
  --quick     one short round on small inputs: shows that all works, not how fast
  --json      print the results as JSON

It also writes ${REPORT}. Close other programs first.`;

/** The results, in each form. */
interface Report {
  json: object;
  text: string;
  html: string;
}

async function main(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      workers: { type: 'string', default: defaultWorkerCounts().join() },
      module: { type: 'string' },
      task: { type: 'string' },
      input: { type: 'string' },
      baseline: { type: 'string' },
      quick: { type: 'boolean', default: false },
      json: { type: 'boolean' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  if (values.help) return console.log(USAGE);
  if (!/^[1-9]\d{0,2}(,[1-9]\d{0,2})*$/.test(values.workers)) {
    throw new Error(`--workers must be numbers from 1 to 999, as in 1,2,4, but is "${values.workers}".`);
  }

  const workers = [...new Set(values.workers.split(',').map(Number))].sort((a, b) => a - b);
  const { module, task, input, baseline, quick } = values;
  const isOwn = (module ?? task ?? input) !== undefined;
  if (isOwn && (positionals.length > 0 || baseline !== undefined))
    throw new Error(
      `--module goes with no suite and no --baseline, but there is "${positionals[0] ?? baseline}".`,
    );
  const report = await (isOwn
    ? runOwnTask({ module: module && resolve(TYPED_IN, module), task, input, quick }, workers)
    : runSuites(positionals, workers, quick, baseline)
  ).finally(() => process.stderr.isTTY && process.stderr.write('\r\x1b[K'));
  console.log(values.json ? JSON.stringify(report.json, null, 1) : report.text);
  writeFileSync(REPORT, report.html);
  console.error(`\nReport with charts: ${resolve(REPORT)}`);
}

async function runOwnTask(own: Partial<OwnTask>, workers: number[]): Promise<Report> {
  checkOwnTask(own);
  const { module, task } = own;
  const results = await measureOwnTask(own, workers, showStart);
  const machine = describeMachine(own.quick, false);
  // Only now, since the chart library takes half a second to load.
  const { renderOwnHtml, renderOwnText, warningsOf } = await import('./own/report.js');
  return {
    json: { machine, module, task, warnings: warningsOf(results), results },
    text: renderOwnText(machine, task, results),
    html: renderOwnHtml(machine, task, results),
  };
}

async function runSuites(
  names: string[],
  workers: number[],
  quick: boolean,
  baseline?: string,
): Promise<Report> {
  const unknown = names.find((name) => !SUITES.includes(name));
  if (unknown !== undefined)
    throw new Error(`There is no suite "${unknown}". The suites are: ${SUITES.join(', ')}.`);
  const settings: Settings = {
    workers,
    quick,
    baseline: baseline === undefined ? undefined : poolsOf(baseline),
    folder: mkdtempSync(join(tmpdir(), 'cyclepool-')),
  };
  process.on('exit', () => rmSync(settings.folder, { recursive: true }));
  process.on('SIGINT', () => process.exit(130));

  const results = await measureAll(names.length > 0 ? [...new Set(names)] : SUITES, settings);
  const machine = describeMachine(quick, true);
  const { renderHtml } = await import('./report/html.js');
  return {
    json: { machine, results },
    text: renderText(machine, results),
    html: renderHtml(machine, results),
  };
}

let started = 0;

function showStart(label: string, total: number): void {
  const { stderr } = process;
  const line = `[${++started}/${total}] ${label}`;
  stderr.write(stderr.isTTY ? `\r\x1b[K${line.slice(0, stderr.columns - 1)}` : `${line}\n`);
}

function poolsOf(checkout: string): string {
  const file = resolve(checkout, 'packages/bench/dist/pools.js');
  if (existsSync(file)) return pathToFileURL(file).href;
  throw new Error(
    `--baseline must be a built checkout of cyclepool, but ${file} is missing. Run pnpm build there.`,
  );
}

async function measureAll(suites: string[], settings: Settings): Promise<Result[]> {
  const plan = await Promise.all(
    suites.map(async (suite) => ({ suite, comparisons: (await loadSuite(suite))(settings) })),
  );
  const total = plan
    .flatMap(({ comparisons }) => comparisons)
    .reduce((sum, comparison) => sum + comparison.contenders.length * roundsFor(settings, comparison), 0);
  const onStart = (label: string): void => showStart(label, total);

  const results: Result[] = [];
  for (const { suite, comparisons } of plan) {
    for (const [index, comparison] of comparisons.entries()) {
      comparison.makeInputs?.();
      results.push(await measure(comparison, { suite, comparison: index, settings }, onStart));
    }
  }
  return results;
}

const args = process.argv.slice(2);
await main(args[0] === '--' ? args.slice(1) : args).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
