import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launchExample, tempFolder } from '../../test/helpers.js';

test('prints a timeline for each worker and a pool, and writes a trace', async () => {
  const file = join(tempFolder(), 'trace.json');
  const { code, stdout } = await launchExample('lifecycle/main.js', [file]).ended;
  expect(code).toBe(0);
  expect(stdout).toMatch(/both workers answered: 144, 144\n\npool "request": 2 blocks, 1 large, 1 cleanup/);

  const life = (reason) => [
    ...['[worker-start]', 'initProcess database', 'initProcess cache', '[worker-ready]'],
    ...[
      'exitProcess database',
      'exitProcess cache',
      'cleanup: flush cache',
      'cleanup: close connection',
      `[worker-exit: ${reason}]`,
    ],
  ];
  const track = stdout.split('\n\n').find((part) => part.startsWith('worker 0 of generation 2'));
  const steps = track
    .split('\n')
    .slice(1)
    .map((line) => line.split(' ms  ')[1]);
  expect(steps).toEqual([...life('crashed'), ...life('quit')]);

  const { traceEvents } = JSON.parse(readFileSync(file, 'utf8'));
  const names = traceEvents.filter(({ ph }) => ph === 'M');
  expect(names).toHaveLength(5);
  const { tid } = names.find(({ args }) => args.name === 'worker 1 of generation 1');
  const events = traceEvents.filter((event) => event.tid === tid && event.ph !== 'M');
  expect(events.map(({ name }) => name)).toEqual(life('reload'));
  expect(events.every(({ ph, ts, dur }) => ts >= 0 && (ph === 'i' || dur >= 0))).toBe(true);
});
