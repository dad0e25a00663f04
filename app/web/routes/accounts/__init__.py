"""Users, sign-in, workspaces and the audit trail."""
