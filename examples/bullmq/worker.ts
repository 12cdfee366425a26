// Run one of these on each machine. BullMQ shares jobs between processes, and cyclepool between cores.

import { availableParallelism } from 'node:os';
import { Worker } from 'bullmq';
import { startMaster } from 'cyclepool';
import type primes from './module.js';
import { connection, QUEUE } from './queue.js';

const workers = availableParallelism();
const master = await startMaster<typeof primes>({
  modules: [new URL('./module.js', import.meta.url)],
  workers,
});

// The main thread stays free to renew its locks, so they can be short, and the jobs of a process
// that was killed go to another within seconds.
const consumer = new Worker<number, number>(QUEUE, (job) => master.run('countPrimes', job.data), {
  connection,
  concurrency: workers,
  lockDuration: 5000,
  stalledInterval: 2500,
});
consumer.on('ready', () => console.log('ready'));
consumer.on('active', (job) => console.log(`began ${job.id}`));
consumer.on('completed', (job) => console.log(`finished ${job.id}`));
consumer.on('error', (error) => console.error(error.message));

// Not the `signals` option: the consumer has to stop taking jobs before the master refuses them.
for (const signal of ['SIGTERM', 'SIGINT']) {
  process.once(signal, () => consumer.close().finally(() => master.quit()));
}
