// An HTTP server whose workers compute the responses. Usage: main.js [PORT] [REQUESTS_A_MINUTE]
// SIGHUP reloads the workers, SIGQUIT quits and SIGTERM stops.

import type { AddressInfo } from 'node:net';
import { startMaster } from 'cyclepool';
import type pattern from './module.js';
import { createPatternServer } from './server.js';

const requestsAMinute = Number(process.argv[3] ?? 100_000);
if (!Number.isInteger(requestsAMinute) || requestsAMinute < 1) {
  console.error(`REQUESTS_A_MINUTE must be a whole number from 1, but is "${process.argv[3]}".`);
  process.exit(2);
}

const master = await startMaster<typeof pattern>({
  modules: [new URL('./module.js', import.meta.url)],
  config: { requestsAMinute },
  concurrency: 50,
  maxQueue: 1000,
  // A reload or a quit waits this long for streams.
  shutdownTimeout: 30_000,
  signals: true,
  onEvent(event) {
    if (event.type === 'error') console.error(event.error);
    if (event.type === 'generation-exit') console.log(`Generation ${event.generation} has gone`);
    // Responses that are still being written go on: their leases outlive the master.
    if (event.type === 'master-exit') server.close();
  },
});

const server = createPatternServer(master).listen(Number(process.argv[2] ?? 8080), '127.0.0.1', () => {
  console.log(
    `Process ${process.pid} serves http://127.0.0.1:${(server.address() as AddressInfo).port}/image?size=512`,
  );
});
