// The intrinsics that the edges example uses, as the vectors of 128 bits of SSE4.1.

#include <smmintrin.h>

typedef __m128i v128_t;

#define wasm_v128_load(from) _mm_loadu_si128((const v128_t *)(from))
#define wasm_v128_store(to, value) _mm_storeu_si128((v128_t *)(to), value)
#define wasm_u16x8_load8x8(from) _mm_cvtepu8_epi16(_mm_loadl_epi64((const v128_t *)(from)))
#define wasm_v128_and _mm_and_si128
#define wasm_i16x8_splat _mm_set1_epi16
#define wasm_i16x8_add _mm_add_epi16
#define wasm_i16x8_sub _mm_sub_epi16
#define wasm_i16x8_mul _mm_mullo_epi16
#define wasm_i16x8_abs _mm_abs_epi16
#define wasm_i16x8_shl _mm_slli_epi16
#define wasm_u16x8_shr _mm_srli_epi16
#define wasm_i32x4_splat _mm_set1_epi32
#define wasm_i32x4_add _mm_add_epi32
#define wasm_u32x4_shr _mm_srli_epi32
#define wasm_i32x4_dot_i16x8 _mm_madd_epi16
#define wasm_i16x8_narrow_i32x4 _mm_packs_epi32
#define wasm_u8x16_narrow_i16x8 _mm_packus_epi16
