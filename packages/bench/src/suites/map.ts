import { startCyclepool, startPiscina, sumOfCalls } from '../pools.js';
import type { Comparison, Settings } from '../suite.js';

const WORKERS = 2;

function* upTo(count: number): Generator<number> {
  for (let n = 0; n < count; n++) yield n;
}

export default ({ quick }: Settings): Comparison[] => {
  const units = quick ? 10_000 : 1_000_000;
  const expected = (units * (units - 1)) / 2;
  return [
    {
      title: `${units.toLocaleString('en-US')} tiny tasks, ${WORKERS} workers`,
      unit: 'task',
      contenders: [
        {
          name: 'cyclepool, map',
          async prepare() {
            const master = await startCyclepool(WORKERS);
            const run = async (): Promise<number> => {
              let sum = 0;
              for await (const n of master.map('echo', upTo(units))) sum += n;
              return sum;
            };
            return { units, expected, run, close: () => master.quit() };
          },
        },
        {
          name: 'Piscina, one call each',
          target: { faster: 20 },
          async prepare() {
            const piscina = await startPiscina(WORKERS);
            return {
              units,
              expected,
              run: () => sumOfCalls(units, 64, (n) => piscina.run(n)),
              close: () => piscina.destroy(),
            };
          },
        },
      ],
    },
  ];
};
