"""The paper as checkable claims."""
