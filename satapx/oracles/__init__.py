"""The oracle protocol, and one adapter for each solver package."""
