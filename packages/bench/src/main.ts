import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { measure, type Result, roundsFor } from './measure.js';
import { renderHtml } from './report/html.js';
import { defaultWorkerCounts, describeMachine } from './report/machine.js';
import { renderText } from './report/text.js';
import { loadSuite, type Settings, SUITES } from './suite.js';

const REPORT = 'bench-report.html';
const USAGE = `Usage: pnpm bench [SUITE...] [--workers 1,2,4] [--baseline DIR] [--quick] [--json]

Suites: ${SUITES.join(', ')} (default: all)
  --workers   worker counts for the scaling suite (default: ${defaultWorkerCounts()})
  --baseline  another checkout, built with pnpm build, for the trace, map and backlog suites to compare with
  --quick     one short round on small inputs: shows that all works, not how fast
  --json      print the results as JSON

It also writes ${REPORT}. Close other programs first.`;

async function main(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      workers: { type: 'string', default: defaultWorkerCounts().join() },
      baseline: { type: 'string' },
      quick: { type: 'boolean', default: false },
      json: { type: 'boolean' },
      help: { type: 'boolean', short: 'h' },
    },
  });
  if (values.help) return console.log(USAGE);
  const unknown = positionals.find((name) => !SUITES.includes(name));
  if (unknown !== undefined)
    throw new Error(`There is no suite "${unknown}". The suites are: ${SUITES.join(', ')}.`);
  if (!/^[1-9]\d{0,2}(,[1-9]\d{0,2})*$/.test(values.workers)) {
    throw new Error(`--workers must be numbers from 1 to 999, as in 1,2,4, but is "${values.workers}".`);
  }

  const workers = [...new Set(values.workers.split(',').map(Number))].sort((a, b) => a - b);
  const settings: Settings = {
    workers,
    quick: values.quick,
    baseline: values.baseline === undefined ? undefined : poolsOf(values.baseline),
    folder: mkdtempSync(join(tmpdir(), 'cyclepool-')),
  };
  process.on('exit', () => rmSync(settings.folder, { recursive: true }));
  process.on('SIGINT', () => process.exit(130));

  const results = await measureAll(positionals.length > 0 ? [...new Set(positionals)] : SUITES, settings);
  const machine = describeMachine(settings.quick);
  writeFileSync(REPORT, renderHtml(machine, results));
  console.log(values.json ? JSON.stringify({ machine, results }, null, 1) : renderText(machine, results));
  console.error(`\nReport with charts: ${resolve(REPORT)}`);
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
  const total =
    plan.flatMap(({ comparisons }) => comparisons.flatMap(({ contenders }) => contenders)).length *
    roundsFor(settings);
  const { stderr } = process;
  let started = 0;
  const onStart = (label: string): void => {
    const line = `[${++started}/${total}] ${label}`;
    stderr.write(stderr.isTTY ? `\r\x1b[K${line.slice(0, stderr.columns - 1)}` : `${line}\n`);
  };

  const results: Result[] = [];
  for (const { suite, comparisons } of plan) {
    for (const [index, comparison] of comparisons.entries()) {
      comparison.makeInputs?.();
      results.push(await measure(comparison, { suite, comparison: index, settings }, onStart));
    }
  }
  if (stderr.isTTY) stderr.write('\r\x1b[K');
  return results;
}

const args = process.argv.slice(2);
await main(args[0] === '--' ? args.slice(1) : args).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
