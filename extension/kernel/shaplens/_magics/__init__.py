"""The verbs as IPython magics: `%explain model X --rows 0`, and `%%explain` above a fit."""

from .magic import register

__all__ = ["register"]
