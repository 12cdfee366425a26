import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decode } from 'fast-png';
import { expect, test } from 'vitest';
import { launchExample, tempFolder } from '../../test/helpers.js';

async function draw(workers) {
  const file = join(tempFolder(), 'heat.png');
  expect(await launchExample('heat/main.js', [file, '50', workers]).ended).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(new RegExp(`^A team of ${workers} .*got the same temperatures`, 's')),
  });
  return decode(readFileSync(file));
}

test('any team draws the picture that one thread does', async () => {
  const picture = await draw('3');
  expect(await draw('1')).toEqual(picture);
  const pixel = (x, y) => [...picture.data.slice(3 * (50 * y + x), 3 * (50 * y + x + 1))];
  // An edge, the hottest heater, and a warm place between the heaters.
  expect([pixel(0, 0), pixel(15, 15)]).toEqual([
    [0, 0, 0],
    [255, 255, 255],
  ]);
  expect(pixel(25, 25)).toEqual([
    255,
    expect.toSatisfy((green) => green > 100),
    expect.toSatisfy((blue) => blue < 100),
  ]);
});

test.each([[['x.png', 'big']], [['x.png', '50', '0']]])('refuses %j', async (args) => {
  expect(await launchExample('heat/main.js', args).ended).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^Usage/),
  });
});
