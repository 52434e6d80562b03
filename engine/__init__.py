"""The rules, the data and the solvers. Knows nothing of chat, the web server or email."""
