# After `make lint`, switch these on with `.venv/bin/pre-commit install`. They use that environment's own tools, so a
# commit is checked by the same versions as in CI.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types_or: [python, pyi]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types_or: [python, pyi]
      - id: lint-imports
        name: direction of imports
        entry: .venv/bin/lint-imports
        language: system
        files: ^dagprobit/
        pass_filenames: false
