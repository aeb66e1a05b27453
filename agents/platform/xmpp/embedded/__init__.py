"""A private XMPP server in a child process, assembled from the parts of pyjabber."""
