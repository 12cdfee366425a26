import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { defineStruct, Heap } from '../src/index.js';
import { expectCode, expectEmpty, MiB } from './helpers.js';

const Owner = defineStruct('Owner', { id: 'u64' });
const Node = defineStruct('Node', {
  kind: 'u8',
  weight: 'f64',
  isRed: 'bool',
  point: ['f32', 3],
  label: 'string',
  raw: 'bytes',
  left: 'self',
  owner: Owner,
  get edges() {
    return [Edge];
  },
});
const Edge = defineStruct('Edge', { to: Node, cost: 'i16' });
const newPool = (options, heapOptions) => new Heap({ size: MiB, ...heapOptions }).createPool(options);

test('lies as a C struct does on wasm32', () => {
  expect([Node.name, Node.size, Edge.size, defineStruct('B', { a: 'u8', b: ['i8', 2] }).size]).toEqual([
    'Node',
    56,
    8,
    3,
  ]);
  expect(Node.offsets).toEqual({
    kind: 0,
    weight: 8,
    isRed: 16,
    point: 20,
    label: 32,
    raw: 36,
    left: 40,
    owner: 44,
    edges: 48,
  });
});

test('starts zeroed, whatever was there', () => {
  const pool = newPool();
  pool.array(Uint8Array, 2000).fill(0xff);
  pool.reset();
  const blank = {
    kind: 0,
    weight: 0,
    isRed: false,
    point: new Float32Array(3),
    label: '',
    raw: new Uint8Array(0),
    left: null,
    owner: null,
    edges: null,
  };
  const nodes = [Node.create(pool), Node.create(pool, { label: undefined }), ...Node.array(pool, 3)];
  expect(nodes.map(Node.toObject)).toEqual(Array(5).fill(blank));
});

test('a WebAssembly function follows pointers, and reads numbers, a string and an array, by their offsets', () => {
  const load = (opcode, offset) => [opcode, 0, offset];
  const [NODE, I32, U8, I16, F64, TO_F64, ADD] = [[0x20, 0], 0x28, 0x2d, 0x2e, 0x2b, 0xb7, 0xa0];
  // node->left->weight + node->label[1] + node->edges[1].cost + ((int *) node->edges)[-1]
  const body = [
    ...[0, ...NODE, ...load(I32, 40), ...load(F64, 8)],
    ...[...NODE, ...load(I32, 32), ...load(U8, 1), TO_F64, ADD],
    ...[...NODE, ...load(I32, 48), ...load(I16, 8 + 4), TO_F64, ADD],
    ...[...NODE, ...load(I32, 48), 0x41, 4, 0x6b, ...load(I32, 0), TO_F64, ADD, 0x0b],
  ];
  const section = (id, ...bytes) => [id, bytes.length + 1, 1, ...bytes];
  const module = Uint8Array.of(
    ...Buffer.from('\0asm\x01\0\0\0'),
    ...section(1, 0x60, 1, 0x7f, 1, 0x7c),
    ...section(2, 1, 0x65, 1, 0x6d, 2, 3, 4, 4),
    ...section(3, 0),
    ...section(7, 1, 0x66, 0, 0),
    ...section(10, body.length, ...body),
  );
  const memory = new WebAssembly.Memory({ initial: 4, maximum: 4, shared: true });
  const { f } = new WebAssembly.Instance(new WebAssembly.Module(module), { e: { m: memory } }).exports;
  const pool = new Heap({ buffer: memory.buffer, offset: 1024 }).createPool();
  const node = Node.create(pool, {
    label: 'abc',
    left: Node.create(pool, { weight: 0.5 }),
    edges: Edge.array(pool, 3),
  });
  node.edges.at(1).cost = -1000;
  expect(f(Node.addressOf(node))).toBe(0.5 + 0x62 - 1000 + 3);
});

test.each([
  ['no name', ['', { a: 'u8' }], /name/],
  ['no fields', ['S', {}], /at least one/],
  ['null', ['S', null], /fields of S/],
  ['an unknown type', ['S', { a: 'u7' }], /S\.a .*"u7"/],
  ['an inherited name as a type', ['S', { a: 'toString' }], /S\.a/],
  ['a struct that is not defined yet', ['S', { a: undefined }], /S\.a .*undefined/],
  ['a length of 0', ['S', { a: ['u8', 0] }], /length of S\.a/],
  ['inline strings', ['S', { a: ['string', 2] }], /S\.a/],
  ['inline structs', ['S', { a: [Owner, 2] }], /S\.a/],
  ['an array of numbers with no length', ['S', { a: ['u8'] }], /S\.a/],
  ['too many bytes', ['S', { a: ['f64', 2 ** 28] }], /size of S/],
  ['a key that JavaScript reorders', ['S', { b: 'u8', 1: 'u8' }], /"1"/],
  ['a reserved key', ['S', { toJSON: 'u8' }], /"toJSON"/],
])('a definition with %s is refused', (_, definition, message) => {
  expectCode(() => defineStruct(...definition), 'ERR_INVALID_ARGUMENT', message);
});

test('a getter that cannot answer yet is asked again', () => {
  const pool = newPool();
  let answer = () => Later;
  const Early = defineStruct('Early', {
    get later() {
      return answer();
    },
  });
  expectCode(() => Early.create(pool), 'ERR_INVALID_ARGUMENT', /getter of Early\.later failed/);
  const Later = defineStruct('Later', { early: Early });
  answer = () => 'f64';
  expectCode(() => Early.create(pool), 'ERR_INVALID_ARGUMENT', /a struct or \[a struct\]/);
  answer = () => Later;
  expect(Early.create(pool, { later: Later.create(pool) }).later.early).toBe(null);
});

describe.each([
  ['room', {}, 0],
  ['a full block', { blockSize: 1024 }, 1024 - 80 - 256],
  ['a log', { log() {} }, 0],
])('in a pool with %s', (_, options, filler) => {
  const cases = (pool) => [
    [{ kind: '1' }, /Node\.kind must be a number/],
    [{ kind: 1n }, /Node\.kind/],
    [{ isRed: 1 }, /a boolean/],
    [{ label: 5 }, /a string/],
    [{ label: null }, /a string/],
    [{ raw: [1] }, /Uint8Array/],
    [{ point: [1, 2] }, /3 numbers/],
    [{ point: 'abc' }, /3 numbers/],
    [{ point: [7, 8, '9'] }, /point\[2\]/],
    [{ left: {} }, /a Node in a pool/],
    [{ left: Owner.create(pool) }, /but is a Owner/],
    [{ left: Node.array(pool, 1) }, /an array of Node/],
    [{ left: Node.create(pool.child()) }, /its own pool/],
    [{ left: defineStruct('Node', { kind: 'u8' }).create(pool) }, /with other fields/],
    [{ edges: Edge.create(pool) }, /Edge\.array/],
    [{ edges: [] }, /Edge\.array/],
  ];

  test('a wrong value is refused, and changes nothing', () => {
    const pool = newPool(options);
    const node = Node.create(pool, { kind: 1, point: [1, 2, 3], label: 'kept' });
    const wrong = cases(pool);
    pool.alloc(filler);
    pool.allocUnaligned(1);
    const before = [pool.inspect(), Node.toObject(node)];
    for (const [values, message] of wrong) {
      expectCode(() => Object.assign(node, values), 'ERR_INVALID_ARGUMENT', message);
      expectCode(
        () => Node.create(pool, { weight: 1, label: 'x'.repeat(5000), ...values }),
        'ERR_INVALID_ARGUMENT',
        message,
      );
    }
    expectCode(() => Edge.create(pool, { cost: 1, to: 5 }), 'ERR_INVALID_ARGUMENT', /Edge\.to/);
    expectCode(
      () => Edge.create(pool, { cost: 1, form: null }),
      'ERR_INVALID_ARGUMENT',
      /one of to, cost.*"form"/,
    );
    expectCode(() => Owner.create(pool, { id: 1 }), 'ERR_INVALID_ARGUMENT', /a bigint/);
    for (const values of [null, 5, []]) expectCode(() => Edge.create(pool, values), 'ERR_INVALID_ARGUMENT');
    for (const length of [-1, 1.5, '2']) expectCode(() => Edge.array(pool, length), 'ERR_INVALID_ARGUMENT');
    expectCode(() => Edge.create(pool.heap), 'ERR_INVALID_ARGUMENT', /a Pool/);
    expectCode(() => Node.create(pool, { label: 'x', raw: new Uint8Array(MiB) }), 'ERR_OUT_OF_MEMORY');
    expectCode(() => Edge.array(pool, 2 ** 40), 'ERR_OUT_OF_MEMORY');
    expect([pool.inspect(), Node.toObject(node)]).toEqual(before);
  });
});

test('an index out of range is refused', () => {
  const rows = Edge.array(newPool(), 2);
  for (const index of [-1, 2, 0.5, '0', 0n, Number.NaN, undefined])
    expectCode(() => rows.at(index), 'ERR_INVALID_ARGUMENT', /index/);
  expect([...rows].map((edge) => Edge.addressOf(edge) - Edge.addressOf(rows))).toEqual([0, 8]);
});

test('two definitions with one name and the same fields are one type', () => {
  const pool = newPool();
  const owner = defineStruct('Owner', { id: 'u64' }).create(pool, { id: 7n });
  expect(Node.create(pool, { owner }).owner.id).toBe(7n);
});

test('at finds a struct anywhere in its pool, and nowhere else', () => {
  const pool = newPool({ blockSize: 256 });
  const made = [...Array.from({ length: 100 }, () => Owner.create(pool)), ...Owner.array(pool, 100)];
  for (const [i, owner] of made.entries()) owner.id = BigInt(i);
  const addresses = made.map(Owner.addressOf);
  expect(addresses.map((ptr) => Number(Owner.at(pool, ptr).id))).toEqual([...made.keys()]);
  const freed = pool.allocZeroed(1000);
  expect(Owner.at(pool, freed).id).toBe(0n);
  pool.free(freed);
  const outside = [
    0,
    -8,
    2 ** 32 + addresses[0],
    `${addresses[0]}`,
    addresses[0] + 4,
    addresses[0] - 8,
    addresses.at(-1) + 8,
    pool.alloc(8) + 8,
    freed,
    pool.child().alloc(8),
  ];
  for (const ptr of outside) expectCode(() => Owner.at(pool, ptr), 'ERR_INVALID_ARGUMENT', /ptr/);
});

test('the address of a large struct does not let free take its memory', () => {
  const pool = newPool();
  const large = [Node.create(pool, { label: 'x'.repeat(5000) }), Node.array(pool, 1000)];
  expect(large.map((each) => pool.free(Node.addressOf(each)))).toEqual([false, false]);
});

test.each(['reset', 'destroy', 'the end of its parent'])(
  'a handle, and all reached from it, throws after %s',
  (end) => {
    const parent = newPool();
    const pool = parent.child({ name: 'tree' });
    const node = Node.create(pool, { left: Node.create(pool), edges: Edge.array(pool, 2), label: 'a' });
    const { left, edges } = node;
    const [edge] = edges;
    const iterator = edges[Symbol.iterator]();
    const copy = Node.toObject(node);
    let labelInCleanup;
    pool.addCleanup(() => (labelInCleanup = node.label));
    if (end in pool) pool[end]();
    else parent.reset();
    const heir = end === 'reset' ? pool : parent.heap.createPool();
    const taken = heir.array(Uint8Array, 1000).fill(0xee);

    const uses = [
      ...Object.keys(Node.offsets).flatMap((key) => [
        () => left[key],
        () => (node[key] = { left, edges }[key] ?? copy[key]),
      ]),
      () => edge.cost,
      () => edges.length,
      () => edges.at(0),
      () => iterator.next(),
      () => Node.addressOf(node),
      () => Node.toObject(node),
      () => JSON.stringify(node),
      () => Node.create(heir, { left }),
    ];
    for (const use of uses) expectCode(use, 'ERR_POOL_DESTROYED', /pool "tree" was (reset|destroyed)/);
    expect([labelInCleanup, new Set(taken), inspect(node)]).toEqual([
      'a',
      new Set([0xee]),
      '<a Node that is gone>',
    ]);
    expect(Node.create(heir, { kind: 3 }).kind).toBe(3);
  },
);

test('a getter or a log that ends the pool halfway has nothing written', () => {
  const { heap } = newPool({}, { debug: true });
  const ending = (pool) => ({
    get cost() {
      pool.destroy();
      return 1;
    },
  });
  for (const pool of [newPool(), heap.createPool()])
    expectCode(() => Edge.create(pool, ending(pool)), 'ERR_POOL_DESTROYED');
  const pool = heap.createPool({ log: ({ size }) => size === 8 && pool.destroy() });
  const node = Node.create(pool);
  expectCode(() => (node.label = 'abc'), 'ERR_POOL_DESTROYED');
  expect(Buffer.from(heap.u8).includes('abc')).toBe(false);
});

test('prints and stringifies as its fields', () => {
  const pool = newPool();
  const Link = defineStruct('Link', { n: 'i32', next: 'self' });
  const head = Link.create(pool, { n: 1, next: Link.create(pool, { n: 2 }) });
  const plain = { n: 1, next: { n: 2, next: null } };
  expect([inspect(head), JSON.stringify(head)]).toEqual([inspect(plain), JSON.stringify(plain)]);
  expect(inspect(Link.array(pool, 1))).toBe('[ { n: 0, next: null } ]');
  head.next.next = head;
  plain.next.next = plain;
  expect(inspect(head, { depth: null })).toBe(inspect(plain, { depth: null }));
  expect(() => JSON.stringify(head)).toThrow(/circular/);
});

test('debug mode finds no overrun in structs of odd sizes', () => {
  const pool = newPool({ blockSize: 256 }, { debug: true });
  const Odd = defineStruct('Odd', { a: ['u8', 3] });
  for (let i = 0; i < 300; i++) {
    Odd.create(pool, { a: [1, 2, 3] });
    Node.create(pool, { label: 'é'.repeat(i), raw: new Uint8Array(i % 9) }).label = '\ud800'.repeat(i);
  }
  pool.destroy();
  expectEmpty(pool.heap);
});
