"""What the Salmoncast notebooks share. docs/api.md lists the names that stay stable.

Data flow one way: public and inputs → models → distributions → report → archive.
"""

__version__ = "1.0.0"
