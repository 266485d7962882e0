"""Mark a folder of hand-ins for the final assignment. See docs/marking.md.

This runs students' code with your own rights. It is no sandbox.
"""

DESIGN = "my_design"


class Refusal(Exception):
    """The marker cannot tell what an entry deserves. The message says what to read."""
