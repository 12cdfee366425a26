import { once, setMaxListeners } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Master } from 'cyclepool';
import type pattern from './module.js';

const MAX_SIZE = 4096;
/** A client that stops reading holds its lease, so it may not do so for ever. */
const IDLE_TIMEOUT = 60_000;
const BUSY = ['ERR_QUEUE_FULL', 'ERR_OUT_OF_MEMORY', 'ERR_CLOSED'];

/** Serves /image?size=N from the workers' own memory, and /stats. */
export function createImageServer(master: Master<typeof pattern>): Server {
  // By socket, because a pipelined response that is still waiting its turn hears of no close.
  const clientGone = new WeakMap<Socket, AbortSignal>();

  async function respond(
    request: IncomingMessage,
    response: ServerResponse,
    signal?: AbortSignal,
  ): Promise<unknown> {
    const { pathname, searchParams } = new URL(request.url ?? '/', 'http://localhost');
    if (pathname === '/stats') return response.end(JSON.stringify(master.stats()));
    if (pathname !== '/image') return response.writeHead(404).end('Try /image?size=512\n');
    const size = Number(searchParams.get('size') ?? 512);
    if (!Number.isInteger(size) || size < 1 || size > MAX_SIZE)
      return response.writeHead(400).end(`size must be from 1 to ${MAX_SIZE}\n`);

    using lease = await master.borrow('render', size, { signal });
    const { header, pixels } = lease.value;
    response.writeHead(200, {
      'Content-Type': 'image/x-portable-graymap',
      'Content-Length': header.length + pixels.length,
    });
    response.write(header);
    // Ended only once written, because server.close() cuts off a response that has ended.
    response.write(pixels, () => response.end());
    // The socket reads these bytes until they are written, so the lease must last as long.
    await once(response, 'finish', { signal });
  }

  const server = createServer((request, response) => {
    const signal = clientGone.get(request.socket);
    respond(request, response, signal).catch((error) => {
      if (signal?.aborted || response.headersSent) response.destroy();
      else response.writeHead(BUSY.includes(error.code) ? 503 : 500).end(`${error.code ?? 'Error'}\n`);
    });
  });
  return server.setTimeout(IDLE_TIMEOUT).on('connection', (socket) => {
    const controller = new AbortController();
    setMaxListeners(0, controller.signal);
    clientGone.set(socket, controller.signal);
    socket.once('close', () => controller.abort());
  });
}
