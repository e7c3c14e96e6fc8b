"""Array kernels: `vector` where there is ulab (or NumPy), else its twin `plain`.

A vector is whatever `kernels.vector` returns. Callers may index it, slice it and take its length;
all arithmetic goes through the kernels.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ivwatch.numeric import plain as kernels
    from ivwatch.numeric.plain import Vector
else:
    try:
        from ivwatch.numeric import vector as kernels
    except ImportError:
        from ivwatch.numeric import plain as kernels

__all__ = ["Vector", "kernels"]
