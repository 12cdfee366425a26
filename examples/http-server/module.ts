import { defineModule } from 'cyclepool';

export default defineModule({
  name: 'pattern',
  tasks: {
    /** A square grey image in the PGM format, as the pieces of a response. */
    render(size: number, task) {
      const pixels = task.pool.array(Uint8Array, size * size);
      for (let y = 0; y < size && !task.aborted; y++) {
        for (let x = 0; x < size; x++) pixels[y * size + x] = x ^ y;
      }
      return { header: task.pool.copy(`P5 ${size} ${size} 255\n`), pixels };
    },
  },
});
