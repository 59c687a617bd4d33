"""How the book refuses what is valid in itself. Bad input raises the solvers' `InvalidInput`."""


class Conflict(Exception):
    """A request that the state of the book does not allow. `code` is a stable word for programs."""

    def __init__(self, code: str, detail: str) -> None:
        super().__init__(detail)
        self.code, self.detail = code, detail
