import { parseArgs } from 'node:util';
import { checkInput, checkOutput } from '../files.js';
import { describeMachine } from '../report/machine.js';
import { DEFAULT_REPORT, print, publish } from '../report/publish.js';
import { interruptibly } from './interruption.js';
import { measure } from './measure.js';
import { readTimeout } from './patience.js';
import { renderReport } from './report.js';
import type { Subject } from './subject.js';
import { defaultWorkerCounts, readWorkerCounts } from './worker-counts.js';

const USAGE = `Usage: cyclepool bench MODULE TASK [OPTION...]

Measures a task of a module on more and more workers, and with no threads at all.

  --input JSON     the task's input (default: none)
  --setup FILE     a file that exports any of: options for startMaster, input(master), beforeEach(input)
  --parallel       time master.parallel, and not master.run
  --workers 1,2,4  the counts of workers (default: ${defaultWorkerCounts()})
  --quick          one short round: shows that all works, not how fast
  --timeout MS     give up if a call takes longer (default: no limit)
  --out FILE.html  the report with a chart (default: ${DEFAULT_REPORT})
  --json           print the results as JSON

Close other programs first. Ctrl-C reports what is measured so far.`;

export const OPTIONS = {
  input: { type: 'string' },
  setup: { type: 'string' },
  parallel: { type: 'boolean' },
  workers: { type: 'string', default: defaultWorkerCounts() },
  quick: { type: 'boolean', default: false },
  timeout: { type: 'string' },
  out: { type: 'string', default: DEFAULT_REPORT },
  json: { type: 'boolean', default: false },
  help: { type: 'boolean', short: 'h' },
} as const;

type Flags = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>['values'];

export async function bench(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options: OPTIONS });
  if (values.help) return print('The help', USAGE);
  if (positionals.length !== 2) {
    const given = positionals.length === 0 ? 'neither' : positionals.map((each) => `"${each}"`).join(', ');
    throw new Error(`bench takes a module's file and a task's name, but got ${given}.\n\n${USAGE}`);
  }
  await benchTask(positionals[0], positionals[1], values);
}

export async function benchTask(module: string, task: string, flags: Flags): Promise<void> {
  const subject: Subject = {
    module: checkInput('The module', module),
    task,
    input: checkJson(flags.input),
    setup: flags.setup === undefined ? undefined : checkInput('--setup', flags.setup),
    isParallel: flags.parallel === true,
  };
  const counts = readWorkerCounts(flags.workers);
  const out = checkOutput('The report', flags.out, [subject.module, subject.setup]);
  const timeout = readTimeout(flags.timeout);
  await interruptibly(async (signal) => {
    const results = await measure(subject, { counts, quick: flags.quick, timeout, signal });
    if (results.runs.length > 0)
      await publish(renderReport(describeMachine(flags.quick), subject, results), out, flags.json);
    if (results.stoppedBy !== undefined) throw results.stoppedBy;
  });
}

function checkJson(input: string | undefined): string | undefined {
  try {
    if (input !== undefined) JSON.parse(input);
    return input;
  } catch (cause) {
    throw new Error(`--input must be JSON, such as '{"n": 5}' or '"text"': ${(cause as Error).message}`, {
      cause,
    });
  }
}
