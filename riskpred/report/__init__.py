"""Figures, PDFs and files, made from results alone."""
