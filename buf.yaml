version: v2
modules:
  - path: sdk/proto
lint:
  use:
    - STANDARD
    - COMMENT_MESSAGE
    - COMMENT_FIELD
    - COMMENT_RPC
breaking:
  use:
    - FILE
