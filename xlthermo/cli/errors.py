"""The error of a call that is wrong."""

from argparse import ArgumentTypeError


class WrongCall(ArgumentTypeError):
    """The arguments make no sense. The message says what to type instead."""
