"""The kinds of value that fields of course files take."""

from typing import Annotated

from pydantic import BeforeValidator, Field

Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]*$")]

ProblemId = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]*$")]

# A formula that is a bare number may go without quotes.
Text = Annotated[str, BeforeValidator(lambda x: str(x) if isinstance(x, int | float) else x)]

Positive = Annotated[float, Field(gt=0)]
