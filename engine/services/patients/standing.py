"""Where a case stands, as far as its patient needs to know."""

IN_LINE = "line"
