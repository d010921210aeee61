"""Variant tables and handbooks, read as guides print them."""
