import { once } from 'node:events';
import { get } from 'node:http';
import { connect } from 'node:net';
import { buffer, json, text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { launchExample } from '../../test/helpers.js';

async function startServer(...args) {
  const program = launchExample('http-server/main.js', ['0', ...args]);
  const port = Number((await program.printed(/127\.0\.0\.1:(\d+)\//))[1]);
  const request = async (path) => (await once(get({ host: '127.0.0.1', port, path }), 'response'))[0];
  const leases = async () =>
    (await json(await request('/stats'))).reduce((sum, worker) => sum + worker.leases, 0);
  const expectLeases = (count) => expect.poll(leases, { timeout: 30_000 }).toBe(count);
  return { ...program, port, request, expectLeases };
}

function image(size) {
  const pixels = Buffer.alloc(size * size).map((_, i) => (i % size) ^ Math.floor(i / size));
  return Buffer.concat([Buffer.from(`P5 ${size} ${size} 255\n`), pixels]);
}

test('a slow reader gets the right bytes, through other requests, a reload and a quit', async () => {
  const { child, printed, ended, request, expectLeases } = await startServer();
  const slow = await request('/image?size=4096');
  for (let i = 0; i < 3; i++) await buffer(await request('/image?size=4001'));
  child.kill('SIGHUP');
  await printed(/Generation 1 has gone/);
  await buffer(await request('/image?size=4001'));
  await expectLeases(1);
  child.kill('SIGQUIT');
  await printed(/Generation 2 has gone/);
  expect((await buffer(slow)).equals(image(4096))).toBe(true);
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
});

test('a client that leaves frees its leases, those of pipelined requests too', async () => {
  const { port, expectLeases } = await startServer();
  const socket = connect(port, '127.0.0.1');
  socket.write('GET /image?size=4096 HTTP/1.1\r\nHost: localhost\r\n\r\n'.repeat(3));
  await expectLeases(3);
  socket.destroy();
  await expectLeases(0);
});

test('SIGHUP under load fails no request', async () => {
  const { child, printed, request, expectLeases } = await startServer();
  let reloading = true;
  const clients = [50, 100, 150, 200].map(async (size) => {
    const expected = image(size);
    let served = 0;
    for (; reloading && served < 100_000; served++) {
      const response = await request(`/image?size=${size}`);
      expect([response.statusCode, (await buffer(response)).equals(expected)]).toEqual([200, true]);
    }
    return served;
  });
  for (const generation of [1, 2, 3]) {
    child.kill('SIGHUP');
    await printed(new RegExp(`Generation ${generation} has gone`));
  }
  reloading = false;
  expect(Math.min(...(await Promise.all(clients)))).toBeGreaterThan(3);
  await expectLeases(0);
});

test('bad requests are refused', async () => {
  const { request } = await startServer();
  const responses = await Promise.all(['/', '/image?size=-1', '/image?size=big'].map(request));
  expect(responses.map((response) => response.resume().statusCode)).toEqual([404, 400, 400]);
});

test('a malformed URL is refused too, and the server goes on', async () => {
  const { request } = await startServer();
  const responses = await Promise.all(['//', '//[', '/ticks?count=0', '/image'].map(request));
  expect(responses.map((response) => response.resume().statusCode)).toEqual([400, 400, 400, 200]);
});

test('streams that wait hold up no other request, show in the metrics, and end with their clients', async () => {
  const { request, output } = await startServer();
  const metrics = async () => json(await request('/metrics'));
  const waiting = await Promise.all(
    Array.from({ length: 20 }, () => request('/ticks?count=1000&interval=10000')),
  );
  expect(await text(await request('/ticks?count=3&interval=1'))).toMatch(
    /^tick 1 .*\ntick 2 .*\ntick 3 .*\n$/,
  );
  expect(await metrics()).toMatchObject({ queued: 0, running: 20, completed: 1 });
  for (const response of waiting) response.destroy();
  await expect.poll(metrics, { timeout: 30_000 }).toMatchObject({ running: 0 });
  expect(output.stderr).toBe('');
});

test("a client's rate limit holds across workers and across SIGHUP, and leaves other clients alone", async () => {
  const { child, printed, port, request } = await startServer('30');
  const statuses = async (count) => {
    const responses = await Promise.all(
      Array.from({ length: count }, (_, i) => request(i % 2 ? '/image' : '/ticks?count=1')),
    );
    return responses.map((response) => response.resume().statusCode).sort();
  };
  expect(await statuses(20)).toEqual(Array(20).fill(200));
  child.kill('SIGHUP');
  await printed(/Generation 1 has gone/);
  expect(await statuses(20)).toEqual([...Array(10).fill(200), ...Array(10).fill(429)]);
  const wait = Number((await request('/image')).resume().headers['retry-after']);
  expect(Number.isInteger(wait) && wait > 0 && wait <= 60, `Retry-After: ${wait}`).toBe(true);
  const [other] = await once(
    get({ host: '127.0.0.1', port, path: '/image', localAddress: '127.0.0.2' }),
    'response',
  );
  expect(other.resume().statusCode).toBe(200);
});
