import { typeNamed } from '../bytes.js';
import { Chain } from '../containers/chain.js';
import { Interner } from '../containers/interner.js';
import { PoolArray } from '../containers/pool-array.js';
import { Table } from '../containers/table/table.js';
import { shapeFor } from '../structs/shape.js';
import { Tenancy } from './tenancy.js';
import type { Tenure } from './tenure.js';

/** The struct or container that a passport stands for. `numbers` are those behind the stamp. */
export function arrive(type: string, tenure: Tenure, numbers: number[]): object {
  if (type.startsWith('[')) {
    const { Handle, Rows } = shapeFor(type);
    return numbers.length === 1 ? new Handle(tenure, numbers[0]) : new Rows(tenure, numbers[0], numbers[1]);
  }
  const [container, elements] = type.split(' ');
  // Their constructors take this in place of a pool, which their types do not tell users.
  const tenancy = new Tenancy(container, tenure, numbers) as never;
  if (container === 'Interner') return new Interner(tenancy);
  if (container === 'Chain') return new Chain(tenancy);
  if (container === 'Table') return Table.withShape(tenancy, JSON.parse(type.slice(container.length)));
  return new PoolArray(tenancy, typeNamed(elements));
}
