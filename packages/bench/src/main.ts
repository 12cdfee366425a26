import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { benchTask, OPTIONS } from '@cyclepool/cli/bench/command.js';
import { readWorkerCounts } from '@cyclepool/cli/bench/worker-counts.js';
import { checkOutput } from '@cyclepool/cli/files.js';
import { describeMachine, versionOf } from '@cyclepool/cli/report/machine.js';
import { Progress } from '@cyclepool/cli/report/progress.js';
import { print, publish } from '@cyclepool/cli/report/publish.js';
import { groupsOf, measure, type Result, roundsFor } from './measure.js';
import { renderHtml } from './report/html.js';
import { renderText } from './report/text.js';
import { loadSuite, type Settings, SUITES } from './suite.js';

/** pnpm runs a script in the project's root, but the user's path starts from where they typed it. */
const TYPED_IN = (process.env.npm_lifecycle_event === 'bench' && process.env.INIT_CWD) || '.';
const PEERS = [
  'tinypool',
  'poolifier',
  '@thi.ng/malloc',
  'typedarray-pool',
  'structurae',
  'typed-struct',
  'sharedmap',
  'lmdb',
];
const USAGE = `Usage: pnpm bench [SUITE...] [--workers 1,2,4] [--baseline DIR] [--targets] [--quick] [--out FILE.html] [--json]
       pnpm bench --module FILE --task NAME [OPTION...]

Suites: ${SUITES.join(', ')} (default: all)
  --workers   worker counts for the scaling suite (default: ${OPTIONS.workers.default})
  --baseline  another checkout, built with pnpm build, for trace, tracing and the suites of calls and zones to compare with
  --targets   mark each ratio that the project aims for as met or missed
  --quick     one short round on small inputs: shows that all works, not how fast
  --out       the report with charts (default: ${OPTIONS.out.default})
  --json      print the results as JSON

The second form is "cyclepool bench FILE NAME", and takes its options. Close other programs first.`;

async function main(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      ...OPTIONS,
      module: { type: 'string' },
      task: { type: 'string' },
      baseline: { type: 'string' },
      targets: { type: 'boolean', default: false },
    },
  });
  if (values.help) return print('The help', USAGE);
  const { module, task, input, setup, parallel, timeout, baseline, quick, targets } = values;
  if ((module ?? task ?? input ?? setup ?? parallel ?? timeout) !== undefined) {
    if (positionals.length > 0 || baseline !== undefined)
      throw new Error(
        `--module goes with no suite and no --baseline, but there is "${positionals[0] ?? baseline}".`,
      );
    if (module === undefined || task === undefined)
      throw new Error('Give both --module FILE and --task NAME.');
    return benchTask(resolve(TYPED_IN, module), task, {
      ...values,
      setup: setup && resolve(TYPED_IN, setup),
    });
  }

  const out = checkOutput('The report', values.out, []);
  const results = await runSuites(positionals, readWorkerCounts(values.workers), quick, baseline);
  const machine = describeMachine(
    quick,
    PEERS.map((name) => `${name} ${versionOf(name, import.meta.url)}`),
  );
  const [text, html] = [renderText, renderHtml].map((render) => render(machine, results, targets));
  await publish({ json: { machine, results }, text, html }, out, values.json);
}

async function runSuites(
  names: string[],
  workers: number[],
  quick: boolean,
  baseline?: string,
): Promise<Result[]> {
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

  return measureAll(names.length > 0 ? [...new Set(names)] : SUITES, settings);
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
    .reduce((sum, comparison) => sum + groupsOf(comparison).length * roundsFor(settings, comparison), 0);
  const progress = new Progress(total);

  const results: Result[] = [];
  try {
    for (const { suite, comparisons } of plan) {
      for (const [index, comparison] of comparisons.entries()) {
        comparison.makeInputs?.();
        results.push(
          await measure(comparison, { suite, comparison: index, settings }, (label) => progress.start(label)),
        );
      }
    }
  } finally {
    progress.clear();
  }
  return results;
}

const args = process.argv.slice(2);
await main(args[0] === '--' ? args.slice(1) : args).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
