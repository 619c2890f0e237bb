"""Warnings that hold on any model."""
