"""The kinds of value that fields of course files take."""

import re
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]*$")]

ProblemId = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]*$")]

# A formula that is a bare number may go without quotes.
Text = Annotated[str, BeforeValidator(lambda x: str(x) if isinstance(x, int | float) else x)]

# An equation may have one `=`, as in a textbook.
Equality = Annotated[
    str, AfterValidator(lambda x: x if "==" in x else re.sub("(?<![<>!])=", "==", x))
]

Positive = Annotated[float, Field(gt=0)]
