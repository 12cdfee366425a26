import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { inRepository, launch, launchExample, tempFolder } from '../../test/helpers.js';
import { writeSample } from '../dist/access-log/sample.js';

const line = (request, rest = '200 10', client = '192.0.2.1 - -') =>
  `${client} [01/Jan/2026:12:00:00 +0000] "${request}" ${rest}`;

function run(contents, ...flags) {
  const folder = tempFolder();
  const files = contents.map((_, i) => join(folder, `${i}.log`));
  for (const [i, content] of contents.entries()) writeFileSync(files[i], content);
  return launchExample('access-log/main.js', [...files, ...flags]).ended;
}

async function summarise(contents, ...flags) {
  const { code, stdout, stderr } = await run(contents, '--json', '--top', '100', ...flags);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

const LINES = [
  '',
  line('GET /a?x=1 HTTP/1.1', '200 5000000000 "-" "agent \\"quoted\\" 404 1"'),
  line('POST /a HTTP/2.0', '304 -', '2001:db8::1 - frank smith'),
  line('GET /say\\"hi\\" HTTP/1.1', '404 1', '::1 - ""'),
  line('GET /slash\\\\', '200 2'),
  line('GET /café/日本😀 HTTP/1.1', '200 3 "unfinished'),
  line('-', '408 0'),
  line('\\x16\\x03\\x01 \\x00', '400 4'),
  line('', '400 0'),
  ' \t',
  line('GET /no-size HTTP/1.1', '200'),
  line('GET /bad-status HTTP/1.1', '2000 1'),
  line('GET /bad-size HTTP/1.1', '200 1,000'),
  line('GET /cut').slice(0, -10),
  'noise',
  line('GET /B HTTP/1.0', '200 6'),
];
const EXPECTED = {
  requests: 9,
  malformed: 5,
  bytes: 5_000_000_016,
  status: { 200: 4, 304: 1, 400: 2, 404: 1, 408: 1 },
  top: [
    { path: '-', requests: 3, bytes: 4 },
    { path: '/a', requests: 2, bytes: 5_000_000_000 },
    { path: '/B', requests: 1, bytes: 6 },
    { path: '/café/日本😀', requests: 1, bytes: 3 },
    { path: '/say\\"hi\\"', requests: 1, bytes: 1 },
    { path: '/slash\\\\', requests: 1, bytes: 2 },
  ],
};
const text = `${LINES.join('\n')}\n`;
const utf16 = (source) => Buffer.from(source, 'utf16le');

test.each([
  ['plain', text],
  ['without a last newline', text.trimEnd()],
  ['with CRLF', text.replaceAll('\n', '\r\n')],
  ['with CR', text.replaceAll('\n', '\r')],
  ['with a byte-order mark', `\ufeff${text}`],
  ['in UTF-16LE', utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
  ['in UTF-16BE', utf16(`\ufeff${text}`).swap16()],
  ['in UTF-16 without a mark', utf16(text)],
  ['gzipped', gzipSync(text)],
  ['gzipped in two members', Buffer.concat([gzipSync(text.slice(0, 300)), gzipSync(text.slice(300))])],
  ['gzipped UTF-16', gzipSync(utf16(`\ufeff${text}`))],
])('counts a log %s', async (_, content) => {
  expect(await summarise([content])).toEqual(EXPECTED);
});

test('reads a pipe', async () => {
  const { child, ended } = launch('sh', [
    '-c',
    'cat | "$0" "$1" /dev/stdin --json',
    process.execPath,
    inRepository('examples/dist/access-log/main.js'),
  ]);
  child.stdin.end(gzipSync(text));
  expect(JSON.parse((await ended).stdout)).toEqual(EXPECTED);
});

test.each([1, 2, 7])(
  'agrees with a regular expression on many slices of several files, with %i workers',
  async (workers) => {
    const path = join(tempFolder(), 'sample.log');
    writeSample(path, 20_000, 3000);
    const sample = readFileSync(path, 'utf8');
    const paths = new Map();
    for (const [, target, size] of sample.matchAll(/"GET ([^ ?]*)\S* HTTP\/1.1" \d+ (\S+)/g)) {
      const { requests = 0, bytes = 0 } = paths.get(target) ?? {};
      paths.set(target, { path: target, requests: requests + 2, bytes: bytes + 2 * (Number(size) || 0) });
    }
    const top = [...paths.values()]
      .sort((a, b) => b.requests - a.requests || (a.path < b.path ? -1 : 1))
      .slice(0, 100);
    expect(await summarise([sample, '', gzipSync(sample)], '--workers', workers)).toMatchObject({
      requests: 40_000,
      malformed: 0,
      top,
    });
  },
);

test('counts lines that are longer than its buffer once', async () => {
  const content = [
    line('GET /long', `200 1 "${'x'.repeat(900_000)}"`),
    'y'.repeat(600_000),
    line('GET /short'),
  ].join('\n');
  expect(await summarise([content, gzipSync(content)])).toMatchObject({
    requests: 4,
    malformed: 2,
    bytes: 22,
  });
});

test('control characters and broken UTF-8 never reach the terminal raw', async () => {
  const path = '/\x1b[2J\x07\x7f\u009b\u202e';
  const content = [Buffer.from(`${line(`GET ${path}`)}\n`), Buffer.from(line('GET /\xe9'), 'latin1')];
  for (const flags of [[], ['--json']]) {
    const { stdout } = await run(content, ...flags);
    expect(stdout).toContain('/\\u001b[2J\\u0007\\u007f\\u009b\\u202e');
    expect(stdout).toMatch(/^[\n -~]*$/);
  }
  expect((await summarise(content)).top.map((row) => row.path)).toEqual([path, '/\\xE9']);
});

test('with no file it makes a sample, says so, and reports on each worker', async () => {
  const { stdout, stderr } = await run([], '--workers', '3');
  expect(stderr).toMatch(/generated sample of 200,000 lines/);
  expect(stdout).toMatch(/^Requests +200,000$/m);
  expect(stdout.match(/^ +\d +[\d,]+ KiB .*wipe read buffer$/gm)).toHaveLength(3);
  expect(stdout).toMatch(/close log file/);
});

describe('fails with the cause', () => {
  test.each([
    ['a missing file', [text], ['/no/such.log'], /Cannot read \/no\/such\.log: no such file/],
    ['a folder', [], [inRepository('docs')], /is a directory/],
    [
      'another format',
      [text, '{"path": "/", "status": 200}\n'],
      [],
      /1\.log: no line is in the common or combined log format/,
    ],
    ['cut gzip', [gzipSync(text).subarray(0, 100)], [], /gzip data is damaged/],
    ['xz', [Buffer.from('fd377a585a00', 'hex')], [], /xz file/],
    ['a bad count', [], ['--workers', '0'], /--workers must be/],
    ['an unknown flag', [], ['--fast'], /--fast/],
  ])('for %s', async (_, contents, flags, message) => {
    expect(await run(contents, '--json', ...flags)).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});
