import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inRepository, launchNode, tempFolder } from '../../../test/helpers.js';

test.each([[[]], [['--targets']]])('the suites mark targets only when asked to: %j', async (flags) => {
  const cwd = tempFolder();
  const { stdout } = await launchNode(
    [inRepository('packages/bench/dist/main.js'), 'scaling', '--workers=1', '--quick', ...flags],
    { cwd },
  ).ended;
  for (const output of [stdout, readFileSync(join(cwd, 'bench-report.html'), 'utf8')]) {
    expect(output).toContain('Piscina');
    expect(/: (met|MISSED)/.test(output)).toBe(flags.length > 0);
  }
});
