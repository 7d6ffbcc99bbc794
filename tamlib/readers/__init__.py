"""Networks and thresholds from files, as people and their programs write them."""

from tamlib.readers.network import read_network
from tamlib.readers.thresholds import read_thresholds

__all__ = ["read_network", "read_thresholds"]
