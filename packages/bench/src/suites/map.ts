import { onBuilds, startPiscina } from '../pools.js';
import type { Comparison, Settings, Trial } from '../suite.js';

const WORKERS = 2;
const CHUNK = 1024;
/** As many as `map` keeps under way. */
const CHUNKS_AHEAD = 4 * WORKERS;

function* upTo(count: number): Generator<number> {
  for (let n = 0; n < count; n++) yield n;
}

export default (settings: Settings): Comparison[] => {
  const units = settings.quick ? 10_000 : 1_000_000;
  const expected = (units * (units - 1)) / 2;

  const maps = onBuilds(settings, async (start) => {
    const master = await start(WORKERS);
    const run = async (): Promise<number> => {
      let sum = 0;
      for await (const n of master.map('echo', upTo(units))) sum += n;
      return sum;
    };
    return { units, expected, run, close: () => master.quit() };
  });

  async function inChunks(): Promise<Trial> {
    const piscina = await startPiscina(WORKERS);
    const run = async (): Promise<number> => {
      const pending: Promise<number[]>[] = [];
      let chunk: number[] = [];
      let sum = 0;
      const takeOldest = async (): Promise<void> => {
        for (const n of await (pending.shift() as Promise<number[]>)) sum += n;
      };
      for (const n of upTo(units)) {
        if (chunk.push(n) < CHUNK && n < units - 1) continue;
        pending.push(piscina.run(chunk, { name: 'echoAll' }));
        chunk = [];
        if (pending.length === CHUNKS_AHEAD) await takeOldest();
      }
      while (pending.length > 0) await takeOldest();
      return sum;
    };
    return { units, expected, run, close: () => piscina.destroy() };
  }

  return [
    {
      title: `${units.toLocaleString('en-US')} tiny tasks, ${WORKERS} workers`,
      unit: 'task',
      contenders: [...maps, { name: 'Piscina, hand-made chunks of 1,024', prepare: inChunks }],
    },
  ];
};
