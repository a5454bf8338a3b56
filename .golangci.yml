# Lint rules for every Go module in the tree. `make lint` runs them.
version: "2"

linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - misspell # no locale is set, so British and American spellings both pass
    - nolintlint
    - revive
    - unconvert
  settings:
    depguard:
      rules:
        plugins:
          files:
            - ${config-path}/plugins/**
            - ${config-path}/examples/plugins/**
          deny:
            - pkg: github.com/visibias/visibias/core
              desc: a plugin is built on the SDK alone
            - pkg: github.com/visibias/visibias/internal
              desc: a plugin is built on the SDK alone
        core:
          files:
            - ${config-path}/core/**
            - ${config-path}/internal/**
            - "!$test"
          deny:
            - pkg: github.com/visibias/visibias/plugins
              desc: the core knows no systematic by name
        sdk:
          files:
            - ${config-path}/sdk/**
            - ${config-path}/internal/**
          deny:
            - pkg: github.com/visibias/visibias/core
              desc: the SDK and the packages under it do not depend on the host
            - pkg: github.com/visibias/visibias/plugins
              desc: the SDK and the packages under it depend on no plugin
        command:
          files:
            - ${config-path}/cmd/**
            - "!$test"
          deny:
            - pkg: github.com/visibias/visibias/internal
              desc: the command line sees only the public API of core
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: context-as-argument
        - name: error-naming
        - name: error-return
        - name: exported
          arguments: [disable-stuttering-check]
        - name: indent-error-flow
        - name: package-comments
        - name: receiver-naming
        - name: unreachable-code
    staticcheck:
      checks:
        - all
        - -QF* # suggested rewrites, not faults
        - -ST1000 # revive checks doc comments
        - -ST1020
        - -ST1021
        - -ST1022
        - -ST1003 # names follow the equations
        - -ST1005 # messages may start with a name, such as TT or UVFITS
  exclusions:
    presets:
      - std-error-handling

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
