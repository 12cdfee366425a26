// Queues a job for each number, and prints the answers. Usage: submit.js LIMIT...

import { Queue, QueueEvents } from 'bullmq';
import { connection, QUEUE } from './queue.js';

const queue = new Queue<number, number>(QUEUE, { connection });
const events = new QueueEvents(QUEUE, { connection });
try {
  await events.waitUntilReady();
  const jobs = await queue.addBulk(
    process.argv.slice(2).map((limit) => ({ name: 'count', data: Number(limit) })),
  );
  for (const job of jobs) console.log(`${await job.waitUntilFinished(events)} primes below ${job.data}`);
} finally {
  await Promise.all([queue.close(), events.close()]);
}
