/* What the two libFuzzer harnesses share. Each links a scalar and a SIMD module, whose exports have those prefixes. */

#include <stdio.h>
#include <stdlib.h>

#include "layout.h"
#include "wasm/instance.h"

#define DECLARE(name) __typeof__(rw_wasm_##name) scalar_##name, simd_##name
/* The export of the module that a variable `simd` chooses. */
#define EITHER(name) (simd ? simd_##name : scalar_##name)

#define CHECK(condition) ((condition) ? (void)0 : broken(#condition, __FILE_NAME__, __LINE__))

static _Noreturn void broken(const char *condition, const char *file, int line) {
  fprintf(stderr, "BROKEN: %s:%d: %s\n", file, line, condition);
  abort();
}
