"""The one kind of error that reaches a user without a traceback."""


class UserError(Exception):
    """Its message names the cause and, where there is one, the cure."""
