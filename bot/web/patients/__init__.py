"""The pages about patients: the counter, the request, and what a patient or the public sees. See docs/patients.md."""
