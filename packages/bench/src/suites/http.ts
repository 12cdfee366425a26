// An HTTP server on loopback that makes one call for each request. Its client is another process.

import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { THREAD_POOLS, type ThreadPool } from '../pools.js';
import { startRemote } from '../remote.js';
import type { Comparison, Contender, Settings } from '../suite.js';
import { digest } from '../tasks/work.js';

const CLIENT = fileURLToPath(new URL('../http-client.js', import.meta.url));

type Task = 'echo' | 'digest';

function comparison(task: Task, connections: number, requests: number): Comparison {
  const work = task === 'echo' ? (n: number): number => n : digest;
  const contender = (name: string, start?: (workers: number) => Promise<ThreadPool>): Contender => ({
    name,
    async prepare() {
      const pool = await start?.(2);
      const server = createServer(async ({ url = '' }, response) => {
        const n = Number(url.slice(1));
        response.end(`${pool === undefined ? work(n) : await pool.run(task, n)}\n`);
      });
      await once(server.listen(0, '127.0.0.1'), 'listening');
      const client = startRemote([
        CLIENT,
        ...[(server.address() as AddressInfo).port, connections, requests].map(String),
      ]);
      let expected = 0;
      for (let n = 0; n < requests; n++) expected += work(n);
      return {
        ...client,
        units: requests,
        expected,
        async close() {
          await client.close();
          server.close();
          await pool?.close();
        },
      };
    },
  });
  return {
    title: `An HTTP request whose task ${task === 'echo' ? 'is empty' : 'hashes 2 MiB'}, ${connections === 1 ? '1 connection' : `${connections} connections`}, 2 workers`,
    unit: 'request',
    contenders: [
      contender('cyclepool', THREAD_POOLS.cyclepool),
      contender('Piscina', THREAD_POOLS.Piscina),
      contender('no threads'),
    ],
  };
}

export default ({ quick }: Settings): Comparison[] => [
  comparison('echo', 32, quick ? 200 : 3000),
  comparison('echo', 1, quick ? 100 : 1000),
  comparison('digest', 32, quick ? 32 : 96),
];
