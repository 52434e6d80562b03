"""A patient's identity, which never passes through a chat, and the erasure of what could point to a patient."""

from engine.services.patients.erasure import erase_expired
from engine.services.patients.links import identity_token, may_read

__all__ = ["erase_expired", "identity_token", "may_read"]
