// The parallel suite's loops on OpenMP, as kernels.ts has them. Usage: loops NAME N STEPS THREADS
// For each line of its input it does the work once, and prints the milliseconds and the result.

#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int n, steps;
static double *a, *b;

static double barrier(void) {
#pragma omp parallel
  for (int step = 0; step < steps; step++) {
#pragma omp barrier
  }
  return steps;
}

// The schedule of these two is that of OMP_SCHEDULE.
static double empty_for(void) {
#pragma omp parallel
  for (int step = 0; step < steps; step++) {
#pragma omp for schedule(runtime)
    for (int i = 0; i < n; i++) {
    }
  }
  return steps;
}

static double empty_reduce(void) {
  long total = 0;
#pragma omp parallel
  for (int step = 0; step < steps; step++) {
#pragma omp for schedule(runtime) reduction(+ : total)
    for (int i = 0; i < n; i++) total++;
  }
  return (double)total / n;
}

static double stencil(void) {
  double change = 0;
#pragma omp parallel for
  for (int i = 0; i < n * n; i++) a[i] = b[i] = 1 + i % 17;
  for (int step = 0; step < steps; step++) {
    const double *restrict grid = step % 2 ? b : a;
    double *restrict next = step % 2 ? a : b;
    change = 0;
#pragma omp parallel for reduction(max : change)
    for (int row = 1; row < n - 1; row++) {
      for (int i = row * n + 1; i < (row + 1) * n - 1; i++) {
        next[i] = 0.25 * (grid[i - n] + grid[i + n] + grid[i - 1] + grid[i + 1]);
        double difference = fabs(next[i] - grid[i]);
        if (difference > change) change = difference;
      }
    }
  }
  return change;
}

static double mandelbrot(void) {
  long total = 0;
#pragma omp parallel for schedule(dynamic) reduction(+ : total)
  for (int row = 0; row < n; row++) {
    for (int column = 0; column < n; column++) {
      double re = -2 + 2.5 * column / n, im = -0.5 + 2.0 * row / n;
      int count = 0;
      for (double x = 0, y = 0; count < 200 && x * x + y * y <= 4; count++) {
        double next_x = x * x - y * y + re;
        y = 2 * x * y + im;
        x = next_x;
      }
      total += count;
    }
  }
  return total;
}

static double dot(void) {
  double sum = 0;
#pragma omp parallel for reduction(+ : sum)
  for (int i = 0; i < n; i++) sum += a[i] * b[i];
  return sum;
}

static const struct {
  const char *name;
  double (*run)(void);
} LOOPS[] = {{"barrier", barrier}, {"for", empty_for},         {"reduce", empty_reduce},
             {"stencil", stencil}, {"mandelbrot", mandelbrot}, {"dot", dot}};

int main(int count, char **args) {
  double (*run)(void) = NULL;
  for (size_t i = 0; count == 5 && i < sizeof LOOPS / sizeof *LOOPS; i++)
    if (strcmp(args[1], LOOPS[i].name) == 0) run = LOOPS[i].run;
  if (run == NULL) return 2;
  n = atoi(args[2]);
  steps = atoi(args[3]);
  omp_set_num_threads(atoi(args[4]));
  size_t length = run == stencil ? (size_t)n * n : (size_t)n;
  a = malloc(length * sizeof *a);
  b = malloc(length * sizeof *b);
  if (a == NULL || b == NULL) return 1;
  for (size_t i = 0; i < length; i++) a[i] = b[i] = 1 + i % 17;

  while (getchar() != EOF) {
    double began = omp_get_wtime();
    double result = run();
    printf("%.6f %.17g\n", (omp_get_wtime() - began) * 1000, result);
    fflush(stdout);
  }
  return 0;
}
