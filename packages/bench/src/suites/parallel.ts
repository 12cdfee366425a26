// Teams, against OpenMP and against Piscina with hand-made pieces.

import type { Master } from 'cyclepool';
import { canPin } from '../measure.js';
import { buildWithOpenMp, startNative } from '../openmp.js';
import { startPiscina, taskFile } from '../pools.js';
import type { Comparison, Contender, Settings } from '../suite.js';
import { dotRange, fillGrid, mandelbrotRows, plainStencil, type Work } from '../tasks/kernels.js';
import type loops from '../tasks/team-module.js';

interface Job {
  name: 'barrier' | 'for' | 'reduce' | 'stencil' | 'mandelbrot' | 'dot';
  n: number;
  steps: number;
}
type Target = Contender['target'];

const PISCINA = 'Piscina, hand-made pieces';
/** Piscina takes so long for an empty step that it gets this many times fewer. */
const FEWER_EMPTY_STEPS = 50;
const MANDELBROT_PIECES = 60;

const isEmpty = ({ name }: Job): boolean => name === 'barrier' || name === 'for' || name === 'reduce';
const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

function workFor({ name, n, steps }: Job, allocate: (length: number) => Float64Array): Work {
  const length = name === 'stencil' ? n * n : name === 'dot' ? n : 0;
  const [a, b] = [allocate(length), allocate(length)];
  fillGrid(a, 0, length);
  fillGrid(b, 0, length);
  return { n, steps, a, b };
}

/** From a serial run. */
function expectedOf(job: Job): number {
  const work = workFor(job, (length) => new Float64Array(length));
  if (job.name === 'stencil') return plainStencil(work);
  if (job.name === 'mandelbrot') return mandelbrotRows(job.n, 0, job.n);
  return job.name === 'dot' ? dotRange(work.a, work.b, 0, job.n) : job.steps;
}

async function startTeams(workers: number): Promise<Master<typeof loops>> {
  return (await import('cyclepool')).startMaster<typeof loops>({
    modules: [taskFile('team-module')],
    workers,
  });
}

function onTeam(
  job: Job,
  workers: number,
  target?: Target,
  task: Job['name'] | 'plainStencil' = job.name,
): Contender {
  return {
    name: task === job.name ? `cyclepool, ${counted(workers, 'worker')}` : 'A plain loop in a task',
    target,
    async prepare() {
      const master = await startTeams(workers);
      const pool = master.createPool();
      const work = workFor(job, (length) => pool.array(Float64Array, length));
      const run = async (): Promise<number> => (await master.parallel(task as 'stencil', work))[0];
      return { units: job.steps, expected: expectedOf(job), run, close: () => master.quit() };
    },
  };
}

function onPiscina(given: Job, workers = 2): Contender {
  const job = isEmpty(given) ? { ...given, steps: given.steps / FEWER_EMPTY_STEPS } : given;
  const { name, n, steps } = job;
  const pieces = name === 'mandelbrot' ? MANDELBROT_PIECES : workers;
  const count = name === 'stencil' ? n - 2 : n;
  const cut = (piece: number): number => Math.floor((count * piece) / pieces);
  const options = isEmpty(job) ? undefined : { name };
  return {
    name: PISCINA,
    async prepare() {
      const piscina = await startPiscina(workers, 'pieces');
      const work = workFor(job, (length) => new Float64Array(new SharedArrayBuffer(8 * length)));
      const run = async (): Promise<number> => {
        let { a, b } = work;
        let result = 0;
        if (name === 'stencil') for (const grid of [a, b]) fillGrid(grid, 0, n * n);
        for (let step = 0; step < steps; step++, [a, b] = [b, a]) {
          const arrays = a.length > 0 && { a, b };
          const parts: number[] = await Promise.all(
            Array.from({ length: pieces }, (_, i) =>
              piscina.run({ n, from: cut(i), to: cut(i + 1), ...arrays }, options),
            ),
          );
          result = name === 'stencil' ? Math.max(...parts) : parts.reduce((sum, part) => sum + part, result);
        }
        return isEmpty(job) ? result / n : result;
      };
      return { units: steps, expected: expectedOf(job), run, close: () => piscina.destroy() };
    },
  };
}

function emptyCalls(calls: number): Comparison {
  const repeat = (call: () => Promise<number[]>) => async (): Promise<number> => {
    let sum = 0;
    for (let i = 0; i < calls; i++) for (const result of await call()) sum += result;
    return sum;
  };
  const trial = { units: calls, expected: 2 * calls };
  const ours = async () => {
    const master = await startTeams(2);
    return { ...trial, run: repeat(() => master.parallel('nothing')), close: () => master.quit() };
  };
  const theirs = async () => {
    const piscina = await startPiscina(2);
    const run = repeat(() => Promise.all([piscina.run(1), piscina.run(1)]));
    return { ...trial, run, close: () => piscina.destroy() };
  };
  return {
    title: 'An empty parallel call, 2 workers',
    unit: 'call',
    contenders: [
      { name: 'cyclepool', prepare: ours },
      { name: 'Piscina, two calls', target: { faster: 3 }, prepare: theirs },
    ],
  };
}

export default ({ quick, folder }: Settings): Comparison[] => {
  // Fused operations would round differently from JavaScript's.
  const program = buildWithOpenMp(folder, 'loops', ['-ffp-contract=off']);
  const onOpenMp = (job: Job, threads: number, target?: Target, schedule?: string): Contender[] => {
    if (program === undefined) return [];
    const prepare = () => ({
      units: job.steps,
      expected: expectedOf(job),
      ...startNative(program, [job.name, job.n, job.steps, threads], schedule ?? 'static'),
    });
    return [{ name: `OpenMP, ${schedule ?? counted(threads, 'thread')}`, target, prepare }];
  };
  const scaled = (steps: number): number => (quick ? Math.ceil(steps / 10) : steps);
  const noSlower = { faster: 1 };

  const barrier: Job = { name: 'barrier', n: 2, steps: scaled(10_000) };
  const emptyLoop = (name: 'for' | 'reduce', n: number): Comparison => {
    const job = { name, n, steps: scaled(5000) };
    // The default grain for a count of 1,000 is 8.
    const peers = ['static', n === 2 ? 'dynamic' : 'dynamic,8'].flatMap((schedule) =>
      onOpenMp(job, 2, noSlower, schedule),
    );
    return {
      title: `An empty ${name} with a count of ${n}`,
      unit: 'loop',
      contenders: [onTeam(job, 2), ...peers, onPiscina(job)],
    };
  };
  const speedUp = (title: string, unit: string, job: Job, target: Target, workers = 2): Comparison => ({
    title,
    unit,
    isInOneProcess: true,
    contenders: [
      onTeam(job, workers),
      onTeam(job, 1, target),
      ...onOpenMp(job, workers),
      ...onOpenMp(job, 1),
      onPiscina(job, workers),
    ],
  });
  const small: Job = { name: 'stencil', n: 128, steps: scaled(400) };
  const large: Job = { name: 'stencil', n: 512, steps: scaled(40) };
  const asOpenMp: Target =
    program === undefined ? undefined : { faster: 0.9, times: ['OpenMP, 1 thread', 'OpenMP, 2 threads'] };
  const onOneCore = speedUp('Stencil of 512², all on one core', 'step', large, { atMost: 1.5 });
  return [
    {
      title: 'An empty barrier',
      unit: 'barrier',
      contenders: [onTeam(barrier, 2), ...onOpenMp(barrier, 2, noSlower), onPiscina(barrier)],
    },
    ...[2, 1000].flatMap((n) => [emptyLoop('for', n), emptyLoop('reduce', n)]),
    speedUp('Stencil of 128²', 'step', small, { faster: 1.6 }),
    speedUp('Stencil of 512²', 'step', large, { faster: 1.8 }),
    speedUp(
      'Mandelbrot rows',
      'picture',
      { name: 'mandelbrot', n: quick ? 100 : 400, steps: 1 },
      { faster: 1.9 },
    ),
    speedUp('Dot product', 'product', { name: 'dot', n: quick ? 1e5 : 1e7, steps: 1 }, asOpenMp),
    emptyCalls(scaled(200)),
    {
      title: 'Stencil of 512², in a team of one',
      unit: 'step',
      isInOneProcess: true,
      contenders: [onTeam(large, 1), onTeam(large, 1, { atMost: 1.05 }, 'plainStencil')],
    },
    speedUp('Stencil of 512², 8 workers', 'step', large, { atMost: 1.5 }, 8),
    ...(canPin() ? [{ ...onOneCore, isOnOneCore: true }] : []),
  ];
};
