// An HTTP server whose workers compute the responses. Usage: main.js [PORT]
// SIGHUP reloads the workers, SIGQUIT quits and SIGTERM stops.

import type { AddressInfo } from 'node:net';
import { startMaster } from 'cyclepool';
import type pattern from './module.js';
import { createPatternServer } from './server.js';

const master = await startMaster<typeof pattern>({
  modules: [new URL('./module.js', import.meta.url)],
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
