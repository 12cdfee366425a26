import { expect, test } from 'vitest';
import { describe, make, NAMES } from './fixtures/odd-values.js';
import { code, coded, collect, fixture, printing, rejection, runProgram, start } from './helpers.js';

const refused = (error) => {
  if (error.code !== 'ERR_NOT_CLONEABLE') throw error;
  return 'refused';
};

function cloned(value) {
  try {
    // Node 20 makes an empty object of a DOMException. Here every error keeps its class.
    return describe(value instanceof DOMException ? value : structuredClone(value));
  } catch {
    return 'refused';
  }
}

test("the platform's classes, and odd arrays and objects, arrive as from structuredClone, or are refused as by it", async () => {
  const { master } = await start({ modules: [fixture('odd-values.js')] });
  expect(NAMES.length).toBeGreaterThan(900);
  const wrong = [];
  for (const name of NAMES) {
    const expected = cloned((await make(name)).value);
    const ways = {
      'an input': await master.run('describe', (await make(name)).value).catch(refused),
      'a field of a result': await master.run('make', name).then(({ value }) => describe(value), refused),
    };
    for (const [way, got] of Object.entries(ways))
      if (got !== expected) wrong.push(`${name} as ${way}: ${got}, and not ${expected}`);
  }
  expect(wrong).toEqual([]);
});

test.each(['{ get() {}, set() {} }', '{ get() {} }', '{ value: 0 }'])(
  'no field is lost to a key that objects or arrays inherit as %s',
  async (descriptor) => {
    async function main({ start, code, defineStruct, Table, require }, descriptor) {
      const inherit = (_, __, descriptor) => {
        const made = new Function(`return ${descriptor}`)();
        Object.defineProperty(Object.prototype, 'should', made);
        Object.defineProperty(Array.prototype, 'last', made);
      };
      const master = await start();
      await master.run('evaluate', code(inherit, descriptor));
      inherit(0, 0, descriptor);
      const own = (object, key) => Object.defineProperty(object, key, { value: 1, enumerable: true });
      // Its keys are remembered after the first time.
      const first = await master.run('echo', { should: 1 });
      const { should } = await master.run('echo', { should: 1 });
      const { rows, list, error } = await master.run('echo', {
        rows: [{ should: 0 }, { should: 1 }],
        list: own([2], 'last'),
        error: own(new Error(), 'should'),
      });
      console.log(first.should, should, rows[1].should, list.last, error.should);

      const pool = master.createPool();
      const Rule = defineStruct('Rule', { should: 'u8' });
      const rule = Rule.create(pool, { should: 1 });
      const table = new Table(pool, { key: 'number', columns: { should: Uint8Array } });
      table.columns.should.add(table.add(5), 1);
      const copy = await master.run('echo', { rule, table });
      console.log(Rule.toObject(rule).should, copy.rule.should, copy.table.columns.should.get(0));
      console.log(require('node:util').inspect(rule).includes('should: 1'));
      await master.quit();
    }
    expect(await runProgram(main, { input: descriptor })).toEqual(printing('1 1 1 1 1', '1 1 1', 'true'));
  },
);

test.each([{ workers: 2 }, { threads: false }])(
  'with %o, each kind of call takes the containers that a call has returned',
  async (options) => {
    const { master, evaluate, parallel } = await start(options);
    const copies = await evaluate(({ pool }, { Chain, Interner, PoolArray, Table }) => {
      const [chain, interner] = [new Chain(pool), new Interner(pool)];
      const array = new PoolArray(pool, Int32Array);
      const table = new Table(pool, { key: 'string', columns: { count: Uint32Array } });
      chain.append('abc');
      interner.intern(Buffer.from('word'));
      array.push(7);
      table.columns.count.add(table.add('key'), 2);
      return { chain, interner, array, table };
    });
    const read = (_, __, { chain, interner, array, table }) =>
      [chain.length, interner.key(0).length, array.get(0), table.key(0), table.columns.count.get(0)].join();
    const lease = await master.borrowParallel('evaluate', code(read, copies));
    const results = [
      await evaluate(read, copies),
      ...lease.value,
      ...(await parallel(read, copies)),
      ...(await master.broadcast('evaluate', code(read, copies))),
      ...(await collect(master.map('evaluate', [code(read, copies)]))),
    ];
    lease.release();
    expect(new Set(results)).toEqual(new Set(['3,4,7,key,2']));
    // Its view could be written to.
    expect(await rejection(parallel(read, { ...copies, view: copies.array.view() }))).toMatchObject(
      coded('ERR_INVALID_ARGUMENT', /private memory/),
    );
  },
);
