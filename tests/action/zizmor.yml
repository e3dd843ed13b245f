rules:
  unpinned-uses:
    config:
      policies:
        # GitHub's own actions follow their major tags; OWNER is a placeholder.
        "actions/*": ref-pin
        "OWNER/reportgen": ref-pin
  self-repository:
    # `uses: ./` works on every runner and server version.
    disable: true
