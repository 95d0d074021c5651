"""Bounds on the ML frame and bit error rates, from the weight spectrum."""

from seqdec import BitErrorBound, Code, ErrorBound
from seqdec_plugins.bounds.effort import symbol_snr
from seqdec_plugins.weights.message_weights import WHAT_CAN_BE_COUNTED, quick_message_weights
from seqdec_plugins.weights.spectrum import Spectrum, is_whole, lowest_terms, spectrum_of


class SpectrumBound(ErrorBound):
    def objection(self, code: Code) -> str | None:
        if lowest_terms(code, 1) is None:
            return (
                "its weight spectrum is too costly to compute here. Give it, or its start, under the "
                "key 'spectrum'; seqdec spectrum can count for longer"
            )
        return None

    def proved(self, code: Code) -> bool:
        """The weights that a truncated spectrum leaves out would only add."""
        return is_whole(code)

    def spectrum(self, code: Code) -> Spectrum:
        spectrum = spectrum_of(code)
        assert spectrum is not None
        return spectrum


class Union(SpectrumBound):
    r"""The union bound on the ML frame error rate.

    With $A_d$ codewords of weight $d$, it is $\sum_d A_d \, Q(\sqrt{2 \gamma d})$, capped at 1.

    *Proof.* ML decoding fails only if some other codeword is at least as near, and each term is the
    probability of that for one codeword.
    """

    name = "union"

    def compute(self, code: Code, ebn0_db: float) -> float:
        from seqdec_plugins.theory.error_rates import union_bound

        return union_bound(self.spectrum(code).counts, symbol_snr(code, ebn0_db))


class BitUnion(BitErrorBound):
    r"""The union bound on the bit error rate of the ML codeword's message.

    If the messages of the codewords of weight $d$ have $B_d$ ones in all, it is
    $\frac{1}{k} \sum_d B_d \, Q(\sqrt{2 \gamma d})$, capped at 1.

    *Proof.* The encoder is linear, so take the sent message to be zero. A codeword is chosen only if it is at
    least as near as the sent one, and then the ones of its message are the wrong bits.
    """

    name = "bit-union"

    def objection(self, code: Code) -> str | None:
        if not quick_message_weights(code).counts:
            return f"its message weights are too costly to count here. {WHAT_CAN_BE_COUNTED}"
        return None

    def proved(self, code: Code) -> bool:
        """The weights that a truncated spectrum leaves out would only add."""
        return quick_message_weights(code).complete_to == code.codeword_bits

    def compute(self, code: Code, ebn0_db: float) -> float:
        from seqdec_plugins.theory.error_rates import union_bound

        ones = quick_message_weights(code).message_weights
        return union_bound(ones, symbol_snr(code, ebn0_db), code.message_bits)


class TangentialSphere(SpectrumBound):
    """Poltyrev's tangential-sphere bound on the ML frame error rate.

    It is never above `union`, and stays useful at low SNR, where `union` is 1.

    *Proof.* Fix the angle between the sent and the received vector. The received direction is then uniform on
    a sphere, and a codeword of weight $d$ wins on a cap of it. Take the union of the caps, limit it to 1, and
    average over the angle.
    """

    name = "tangential-sphere"

    def compute(self, code: Code, ebn0_db: float) -> float:
        from seqdec_plugins.theory.error_rates import tangential_sphere_bound

        return tangential_sphere_bound(
            self.spectrum(code).counts, code.codeword_bits, symbol_snr(code, ebn0_db)
        )
