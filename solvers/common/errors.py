"""The two ways in which a solver refuses its input."""


class InvalidInput(ValueError):
    """Input that breaks a rule of the model. `field` is a dotted path, such as `orders.3.quantity`."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field = field
        self.message = message

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message

    def within(self, parent: str) -> "InvalidInput":
        """Lengthen the path by the field that holds this one."""
        self.field = f"{parent}.{self.field}" if parent and self.field else parent or self.field
        return self


class TooLarge(InvalidInput):
    """Valid input past a stated size limit, refused before memory is allocated for it."""
