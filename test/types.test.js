import { expect, test } from 'vitest';
import { compile } from './compile.js';
import { inRepository } from './helpers.js';

test('right calls compile, and a wrong task name, input or result does not', () => {
  expect(compile([inRepository('test/fixtures/typed-calls.ts')], false)).toEqual([]);
});

test("a struct's fields are inferred, and a wrong name or type does not compile", () => {
  expect(compile([inRepository('test/fixtures/typed-structs.ts')], false)).toEqual([]);
});

test('modules that are passed as themselves bring their types', () => {
  expect(compile([inRepository('test/fixtures/typed-modules.ts')], false)).toEqual([]);
});

test('a config is refused only if it cannot be right', () => {
  expect(compile([inRepository('test/fixtures/typed-configs.ts')], false)).toEqual([]);
});

test('a copy of a struct has ordinary arrays', () => {
  expect(compile([inRepository('test/fixtures/typed-copies.ts')], false)).toEqual([]);
});

test('a team, the results of parallel and toArray are inferred', () => {
  expect(compile([inRepository('test/fixtures/typed-teams.ts')], false)).toEqual([]);
});

test("a team's output is inferred, and a task still takes a Team that was built by hand", () => {
  expect(compile([inRepository('test/fixtures/typed-team-output.ts')], false)).toEqual([]);
});

test("a table's keys and columns are inferred", () => {
  expect(compile([inRepository('test/fixtures/typed-tables.ts')], false)).toEqual([]);
});
