"""Decoding a user's file, and replacing one whole."""
