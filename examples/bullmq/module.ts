import { defineModule } from 'cyclepool';

export default defineModule({
  name: 'primes',
  tasks: {
    /** How many primes are below `limit`, by a sieve in the task's pool. */
    countPrimes(limit: number, { pool }) {
      const composite = pool.array(Uint8Array, limit);
      let count = 0;
      for (let n = 2; n < limit; n++) {
        if (composite[n] === 1) continue;
        count++;
        for (let multiple = n * n; multiple < limit; multiple += n) composite[multiple] = 1;
      }
      return count;
    },
  },
});
