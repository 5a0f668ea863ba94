"""Stating claims, collecting them, and giving each its verdict."""
