// Loads a server on loopback, and adds up the numbers that it answers. Usage: http-client.js PORT CONNECTIONS REQUESTS
// It speaks on bare sockets, since node:http's client takes more time than the server, and there are few cores.

import { once } from 'node:events';
import { connect } from 'node:net';
import { sumOfCalls } from './pools.js';
import { serveRuns } from './remote.js';

const [port, connections, requests] = process.argv.slice(2).map(Number);
const RESPONSE = /^HTTP\/1\.1 200 .*\r\n\r\n(\d+)\n$/s;

async function open(): Promise<(n: number) => Promise<number>> {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true });
  await once(socket, 'connect');
  let text = '';
  let onResponse = (_: number): void => {};
  socket.setEncoding('latin1').on('data', (more) => {
    text += more;
    const body = RESPONSE.exec(text)?.[1];
    if (body !== undefined) onResponse(Number(body));
  });
  socket.on('close', () => process.exit(1));
  return (n) =>
    new Promise((resolve) => {
      [text, onResponse] = ['', resolve];
      socket.write(`GET /${n} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
    });
}

const idle = await Promise.all(Array.from({ length: connections }, open));
await serveRuns(() =>
  sumOfCalls(requests, connections, async (n) => {
    const get = idle.pop() as (typeof idle)[number];
    const answer = await get(n);
    idle.push(get);
    return answer;
  }),
);
process.exit();
