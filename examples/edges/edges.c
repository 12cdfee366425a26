// The four steps of steps.ts, on 16 pixels at a time. Each fills the rows of `target` from `from` up to `to`.

#include <stdint.h>
#include <wasm_simd128.h>

#define STEP(name) void name(const uint8_t *source, uint8_t *target, int width, int height, int from, int to)

// Beyond the picture's edge, its outermost pixels repeat.
static inline int clamp(int i, int count) { return i < 0 ? 0 : i < count ? i : count - 1; }
static inline v128_t widen(const uint8_t *eight) { return wasm_u16x8_load8x8(eight); }

static inline v128_t grey4(const uint8_t *rgba) {
  v128_t pixels = wasm_v128_load(rgba);
  v128_t red_blue = wasm_i32x4_dot_i16x8(wasm_v128_and(pixels, wasm_i16x8_splat(255)), wasm_i32x4_splat(77 | 29 << 16));
  v128_t green = wasm_i32x4_dot_i16x8(wasm_u16x8_shr(pixels, 8), wasm_i32x4_splat(150));
  return wasm_u32x4_shr(wasm_i32x4_add(red_blue, green), 8);
}

static inline v128_t grey8(const uint8_t *rgba) { return wasm_i16x8_narrow_i32x4(grey4(rgba), grey4(rgba + 16)); }

STEP(grey) {
  int i = from * width;
  for (const uint8_t *rgba = source + 4 * i; i + 16 <= to * width; i += 16, rgba += 64)
    wasm_v128_store(target + i, wasm_u8x16_narrow_i16x8(grey8(rgba), grey8(rgba + 32)));
  for (; i < to * width; i++) target[i] = (77 * source[4 * i] + 150 * source[4 * i + 1] + 29 * source[4 * i + 2]) >> 8;
}

static inline int blur1(int a, int b, int c, int d, int e) { return (a + 4 * (b + d) + 6 * c + e + 8) >> 4; }

static inline v128_t blur8(const uint8_t *const taps[5], int x) {
  v128_t far = wasm_i16x8_add(widen(taps[0] + x), widen(taps[4] + x));
  v128_t near = wasm_i16x8_shl(wasm_i16x8_add(widen(taps[1] + x), widen(taps[3] + x)), 2);
  v128_t middle = wasm_i16x8_mul(widen(taps[2] + x), wasm_i16x8_splat(6));
  return wasm_u16x8_shr(wasm_i16x8_add(wasm_i16x8_add(far, near), wasm_i16x8_add(middle, wasm_i16x8_splat(8))), 4);
}

static inline void blur(const uint8_t *const taps[5], uint8_t *out, int count) {
  int x = 0;
  for (; x + 16 <= count; x += 16) wasm_v128_store(out + x, wasm_u8x16_narrow_i16x8(blur8(taps, x), blur8(taps, x + 8)));
  for (; x < count; x++) out[x] = blur1(taps[0][x], taps[1][x], taps[2][x], taps[3][x], taps[4][x]);
}

STEP(blurRows) {
  for (int y = from; y < to; y++) {
    const uint8_t *row = source + y * width, *taps[] = {row, row + 1, row + 2, row + 3, row + 4};
    blur(taps, target + y * width + 2, width - 4);
    for (int i = 0; i < 4; i++) {
      int x = clamp(i < 2 ? i : width - 4 + i, width);
      target[y * width + x] = blur1(row[clamp(x - 2, width)], row[clamp(x - 1, width)], row[x],
                                    row[clamp(x + 1, width)], row[clamp(x + 2, width)]);
    }
  }
}

STEP(blurColumns) {
  for (int y = from; y < to; y++) {
    const uint8_t *taps[5];
    for (int i = 0; i < 5; i++) taps[i] = source + clamp(y + i - 2, height) * width;
    blur(taps, target + y * width, width);
  }
}

static inline int sobel1(const uint8_t *up, const uint8_t *row, const uint8_t *down, int x, int width) {
  int left = clamp(x - 1, width), right = clamp(x + 1, width);
  int rising = up[right] - down[left], falling = down[right] - up[left];
  int sum = __builtin_abs(falling + rising + 2 * (row[right] - row[left])) + __builtin_abs(falling - rising + 2 * (down[x] - up[x]));
  return sum < 255 ? sum : 255;
}

static inline v128_t sobel8(const uint8_t *up, const uint8_t *row, const uint8_t *down, int x) {
  v128_t rising = wasm_i16x8_sub(widen(up + x + 1), widen(down + x - 1));
  v128_t falling = wasm_i16x8_sub(widen(down + x + 1), widen(up + x - 1));
  v128_t across = wasm_i16x8_shl(wasm_i16x8_sub(widen(row + x + 1), widen(row + x - 1)), 1);
  v128_t along = wasm_i16x8_shl(wasm_i16x8_sub(widen(down + x), widen(up + x)), 1);
  return wasm_i16x8_add(wasm_i16x8_abs(wasm_i16x8_add(wasm_i16x8_add(falling, rising), across)),
                        wasm_i16x8_abs(wasm_i16x8_add(wasm_i16x8_sub(falling, rising), along)));
}

STEP(sobel) {
  for (int y = from; y < to; y++) {
    const uint8_t *up = source + clamp(y - 1, height) * width, *row = source + y * width;
    const uint8_t *down = source + clamp(y + 1, height) * width;
    uint8_t *out = target + y * width;
    int x = 1;
    out[0] = sobel1(up, row, down, 0, width);
    for (; x + 16 < width; x += 16)
      wasm_v128_store(out + x, wasm_u8x16_narrow_i16x8(sobel8(up, row, down, x), sobel8(up, row, down, x + 8)));
    for (; x < width; x++) out[x] = sobel1(up, row, down, x, width);
  }
}
