"""Emails, PDFs, workbooks and maps."""
