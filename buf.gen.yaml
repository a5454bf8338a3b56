version: v2
plugins:
  - local: protoc-gen-go
    out: sdk/proto
    opt: paths=source_relative
  - local: protoc-gen-go-grpc
    out: sdk/proto
    opt: paths=source_relative
