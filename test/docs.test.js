// Every JavaScript and TypeScript sample in the docs is compiled and run. Those of kernels are run in system/.

import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { declared, membersOf } from './declarations.js';
import { inRepository, launchNode } from './helpers.js';
import { brokenLinks, linksIn, pagesOf } from './manual.js';
import { createProject, expectSamplesToPrint, KERNELS_PAGE, samplesIn } from './samples.js';

const COMMAND = inRepository('packages/cli/bin.js');
const pages = pagesOf(inRepository(''));
const read = (page) => readFileSync(inRepository(page), 'utf8');

test.each(pages.filter((page) => page !== KERNELS_PAGE && samplesIn(read(page)).length > 0))(
  'the samples of %s print what they say',
  async (page) => {
    const folder = createProject();
    symlinkSync(inRepository('node_modules/piscina'), join(folder, 'node_modules/piscina'));
    await expectSamplesToPrint(folder, read(page));
    const commands = [...read(page).matchAll(/^npx cyclepool (\w+ \w+\.mjs[^#\n]*)/gm)].map(([, line]) =>
      line.trim().split(' '),
    );
    for (const args of commands) {
      const { code, stderr } = await launchNode(
        [COMMAND, ...args, ...(args[0] === 'bench' ? ['--quick'] : [])],
        { cwd: folder },
      ).ended;
      expect(code, stderr).toBe(0);
    }
  },
);

test.each(pages)('the links of %s lead somewhere', (page) => {
  expect(brokenLinks(inRepository(''), page)).toEqual([]);
});

test('the API reference names every export and error code', async () => {
  const codes = read('packages/core/src/errors.ts').match(/ERR_[A-Z_]+/g);
  const names = [...Object.keys(await import('cyclepool')), ...codes];
  expect(names.filter((name) => !read('docs/api.md').includes(name))).toEqual([]);
});

const rows = read('docs/api.md')
  .split('\n')
  .filter((line) => line.startsWith('| '));
const codeIn = (text) =>
  [...text.replace(/^```.*?^```/gms, '').matchAll(/`([^`]+)`/g)].flatMap(([, code]) => code.split(/\W+/));

test('the index has each exported type too, and a row for each error code', () => {
  const listed = codeIn(read('docs/api.md'));
  expect(
    declared('cyclepool')
      .map(({ name }) => name)
      .filter((name) => !listed.includes(name)),
  ).toEqual([]);
  const codes = new Set(read('packages/core/src/errors.ts').match(/ERR_[A-Z_]+/g));
  expect(new Set(rows.flatMap((row) => /^\| `(ERR_\w+)` \| \w*./.exec(row)?.[1] ?? []))).toEqual(codes);
});

test('each option and member is in the index, and on the page that its row links to', () => {
  const described = declared('cyclepool')
    .map(({ name }) => name)
    .filter((name) => !['CyclepoolError', 'ErrorCode', 'Ptr'].includes(name));
  const wanted = [
    ...described.flatMap((name) => membersOf(name).map((member) => [`\`${name}\``, member])),
    ...['size', 'evict', 'ttl'].map((option) => ['Of a zone', option]),
    ["Of a team's loop", 'grain'],
    ...['imports', 'stackSize'].map((option) => ['Of a kernel', option]),
  ];
  const isDocumented = ([owner, member]) =>
    rows.some((row) => {
      const [, owners, members] = row.split('|');
      if (!owners.includes(owner) || !codeIn(members).includes(member)) return false;
      return linksIn(row).some(({ path }) => codeIn(read(`docs/${path}`)).includes(member));
    });
  expect(wanted).toContainEqual(['`MasterOptions`', 'killTimeout']);
  expect(wanted.filter((each) => !isDocumented(each))).toEqual([]);
});

test.each(['bench', 'trace'])('the manual has each flag of cyclepool %s', async (command) => {
  const flags = (await launchNode([COMMAND, command, '--help']).ended).stdout.match(/(?<=^ {2})--\w+/gm);
  const section = read('docs/command.md')
    .split('\n## ')
    .find((text) => text.startsWith(command));
  expect(section.match(/(?<=^\| `)--\w+/gm)).toEqual(flags);
});
