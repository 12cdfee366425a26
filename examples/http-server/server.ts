import { once, setMaxListeners } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { pipeline } from 'node:stream/promises';
import type { Master } from 'cyclepool';
import type pattern from './module.js';

/** A client that stops reading holds its lease or its task, so it may not do so for ever. */
const IDLE_TIMEOUT = 60_000;
const STATUSES: Record<string, number> = {
  TOO_MANY_REQUESTS: 429,
  ERR_QUEUE_FULL: 503,
  ERR_OUT_OF_MEMORY: 503,
  ERR_CLOSED: 503,
};
const ORIGIN = 'http://localhost';

class BadRequest extends Error {}

function wholeNumber(url: URL, name: string, usual: number, max: number): number {
  const value = Number(url.searchParams.get(name) ?? usual);
  if (Number.isInteger(value) && value >= 1 && value <= max) return value;
  throw new BadRequest(`${name} must be from 1 to ${max}`);
}

function clientOf({ req }: ServerResponse): string {
  return req.socket.remoteAddress ?? 'gone';
}

/** Serves /image?size=N from the workers' own memory, /ticks?count=N&interval=MS as a stream, /metrics and /stats. */
export function createPatternServer(master: Master<typeof pattern>): Server {
  // By socket, because a pipelined response that is still waiting its turn hears of no close.
  const clientGone = new WeakMap<Socket, AbortSignal>();

  async function sendImage(url: URL, response: ServerResponse, signal?: AbortSignal): Promise<void> {
    const input = { client: clientOf(response), size: wholeNumber(url, 'size', 512, 4096) };
    using lease = await master.borrow('render', input, { signal });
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

  async function sendTicks(url: URL, response: ServerResponse, signal?: AbortSignal): Promise<void> {
    const input = {
      client: clientOf(response),
      count: wholeNumber(url, 'count', 10, 1e6),
      interval: wholeNumber(url, 'interval', 500, 10_000),
    };
    const lines = master.stream('ticks', input, { signal });
    // Read before the head is sent, so that a refusal can still have its status.
    const first = await lines.next();
    response.writeHead(200, { 'Content-Type': 'text/plain' }).write(first.value);
    await pipeline(lines, response, { signal });
  }

  async function respond(
    request: IncomingMessage,
    response: ServerResponse,
    signal?: AbortSignal,
  ): Promise<unknown> {
    if (!URL.canParse(request.url ?? '', ORIGIN)) throw new BadRequest('The URL is malformed');
    const url = new URL(request.url ?? '', ORIGIN);
    if (url.pathname === '/image') return sendImage(url, response, signal);
    if (url.pathname === '/ticks') return sendTicks(url, response, signal);
    if (url.pathname === '/metrics') return response.end(JSON.stringify(master.metrics()));
    if (url.pathname === '/stats') return response.end(JSON.stringify(master.stats()));
    return response.writeHead(404).end('Try /image?size=512, /ticks or /metrics\n');
  }

  const server = createServer((request, response) => {
    const signal = clientGone.get(request.socket);
    respond(request, response, signal).catch((error) => {
      if (signal?.aborted || response.headersSent) response.destroy();
      else if (error instanceof BadRequest) response.writeHead(400).end(`${error.message}\n`);
      else {
        if (error.retryAfter !== undefined) response.setHeader('Retry-After', error.retryAfter);
        response.writeHead(STATUSES[error.code] ?? 500).end(`${error.code ?? 'Error'}\n`);
      }
    });
  });
  return server.setTimeout(IDLE_TIMEOUT).on('connection', (socket) => {
    const controller = new AbortController();
    setMaxListeners(0, controller.signal);
    clientGone.set(socket, controller.signal);
    socket.once('close', () => controller.abort());
  });
}
