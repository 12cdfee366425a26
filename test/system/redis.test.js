import { once } from 'node:events';
import { createServer } from 'node:net';
import { availableParallelism } from 'node:os';
import { expect, test } from 'vitest';
import { launch, launchExample, tempFolder } from '../helpers.js';

async function startRedis() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const redis = launch('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', ''], {
    cwd: tempFolder(),
  });
  await redis.printed(/Ready to accept connections/);
  return `redis://127.0.0.1:${port}`;
}

test('every BullMQ job completes, though one of two processes is killed mid-job', {
  timeout: 180_000,
}, async () => {
  const options = { env: { ...process.env, REDIS_URL: await startRedis() } };
  const [victim, survivor] = [0, 1].map(() => launchExample('bullmq/worker.js', [], options));
  await Promise.all([victim, survivor].map(({ printed }) => printed(/ready/)));

  // More than the survivor takes at once, so that the victim gets some.
  const jobs = availableParallelism() * 2 + 2;
  const submitter = launchExample('bullmq/submit.js', Array(jobs).fill('100000000'), options);
  const [, id] = await victim.printed(/began (\d+)\n/);
  victim.child.kill('SIGKILL');

  expect(await submitter.ended).toMatchObject({
    code: 0,
    stdout: '5761455 primes below 100000000\n'.repeat(jobs),
  });
  expect((await victim.ended).stdout).not.toContain('finished');
  survivor.child.kill('SIGTERM');
  expect(await survivor.ended).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`finished ${id}\n`),
  });
});
