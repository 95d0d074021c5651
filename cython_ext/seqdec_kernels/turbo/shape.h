/* One encoder's trellis, as the vector code sees it. encoders.pyx says how branches are numbered. */

#define UNROLLED _Pragma("GCC unroll 16")
enum { MAX_STATES = 256, LTE_FEEDBACK = 0xD, LTE_FORWARD = 0xB };

/* The passes are inlined, and the compiler specialises them for whatever is constant in this. */
typedef struct {
    int states, log_map;
    int feedback, forward; /* Zero, if `labels` is to be read instead. */
    const uint8_t *labels;
} Shape;

/* Twice the branch's systematic bit, plus its parity bit. */
INLINE int label(Shape shape, int branch) {
    if (!shape.feedback)
        return shape.labels[branch];
    return 2 * __builtin_parity(branch & shape.feedback) + __builtin_parity(branch & shape.forward);
}
