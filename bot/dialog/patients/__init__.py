"""The conversation with patients: `telling` writes first, `hearing` reads their answers, `wording` has the texts."""
