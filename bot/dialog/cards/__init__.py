"""How cases, requests, drafts and capacity look in a chat. Cards read and never change anything."""
