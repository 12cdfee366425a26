// The edges example with OpenMP. Usage: edges-native SIDE THREADS. It answers each line of its input with the
// milliseconds and the checksum of one run. pictures.ts has the same picture and checksum.

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

#include "../../../../examples/edges/edges.c"

// Each thread takes one strip, and waits for the others.
static void share(STEP((*step)), const uint8_t *source, uint8_t *target, int side) {
  int rank = omp_get_thread_num(), size = omp_get_num_threads();
  step(source, target, side, side, side * rank / size, side * (rank + 1) / size);
#pragma omp barrier
}

int main(int count, char **args) {
  if (count != 3) return 2;
  int side = atoi(args[1]), area = side * side;
  omp_set_num_threads(atoi(args[2]));
  uint32_t *pixels = malloc(4 * (size_t)area);
  uint8_t *scratch = malloc(area), *edges = malloc(area);
  if (pixels == NULL || scratch == NULL || edges == NULL) return 1;
  for (uint32_t i = 0; i < area; i++) pixels[i] = (i ^ i >> 7) * 0x9e3779b1u;

  while (getchar() != EOF) {
    double began = omp_get_wtime();
#pragma omp parallel
    {
      share(grey, (uint8_t *)pixels, scratch, side);
      share(blurRows, scratch, edges, side);
      share(blurColumns, edges, scratch, side);
      share(sobel, scratch, edges, side);
    }
    double time = omp_get_wtime() - began;
    uint32_t sum = 0;
    for (int i = 0; i < area / 4; i++) sum = sum * 31 + ((uint32_t *)edges)[i];
    printf("%.6f %d\n", time * 1000, (int32_t)sum);
    fflush(stdout);
  }
  return 0;
}
