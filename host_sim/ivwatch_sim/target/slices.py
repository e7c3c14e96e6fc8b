"""Running the firmware's sliced work in one go."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import TypeVar

    Result = TypeVar("Result")


def finish(work: "Generator[None, None, Result]") -> "Result":
    """Run all the slices of a piece of firmware work."""
    while True:
        try:
            next(work)
        except StopIteration as done:
            return done.value  # type: ignore[no-any-return]
