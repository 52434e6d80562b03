"""Staff, their invitations and their chats."""
