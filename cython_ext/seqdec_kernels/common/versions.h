/* NAME_loops.c belongs to the kernel NAME.pyx, and setup.py compiles it once for each instruction
 * set: with LANES of 16 (AVX-512), 8 (AVX2) and 4 (SSE2 or NEON). All versions give the same bits.
 *
 * The file defines one table of routines, VERSION(name). In its header, VERSIONS(type, name) declares the
 * function name(lanes), which picks one.
 */
#pragma once

#define JOINED(name, lanes) name##_##lanes
#define WITH_LANES(name, lanes) JOINED(name, lanes)
#define VERSION(name) WITH_LANES(name, LANES)

#ifdef __x86_64__
#define VERSIONS(type, name)                          \
    extern const type name##_16, name##_8, name##_4;  \
    static inline const type *name(int lanes) { return lanes == 16 ? &name##_16 : lanes == 8 ? &name##_8 : &name##_4; }
#else
#define VERSIONS(type, name)    \
    extern const type name##_4; \
    static inline const type *name(int lanes) { return &name##_4; }
#endif

#if defined(__x86_64__) && defined(__APPLE__)
#include <sys/sysctl.h>

static inline int system_reports(const char *feature) {
    int present = 0;
    size_t size = sizeof present;
    return sysctlbyname(feature, &present, &size, NULL, 0) == 0 && present;
}
#endif

static inline int widest_lanes(void) {
#if defined(__x86_64__) && defined(__APPLE__)
    /* Not every toolchain for macOS can link __builtin_cpu_supports. AVX-512 stays unused, since before
     * macOS 12.2 a signal can corrupt its mask registers (github.com/golang/go/issues/49233). */
    if (system_reports("hw.optional.avx2_0") && system_reports("hw.optional.bmi2"))
        return 8;
#elif defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) {
        int wide = __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
                   __builtin_cpu_supports("avx512vl");
        return wide ? 16 : 8;
    }
#endif
    return 4;
}
