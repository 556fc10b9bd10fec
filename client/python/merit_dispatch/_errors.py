"""What the package raises. An infeasible problem is not an error, but a result."""


class MeritError(Exception):
    """A call failed. `code` is the name of its gRPC status, such as "UNAVAILABLE"."""

    def __init__(self, message: str, code: str = "UNKNOWN") -> None:
        super().__init__(message)
        self.code = code


class BadInput(MeritError, ValueError):
    """The problem, an option or a setting is wrong. The message says which."""

    def __init__(self, message: str) -> None:
        super().__init__(message, "INVALID_ARGUMENT")


class InputWarning(UserWarning):
    """Input was read, but perhaps not as it was meant."""
