# A new release of a library can break fastboil while nobody is pushing.
name: Newest releases

on:
  schedule:
    - cron: "17 4 * * 1" # Mondays
  workflow_dispatch:

permissions:
  contents: read

jobs:
  newest:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - id: install
        run: python -m pip install --upgrade --upgrade-strategy eager -e ".[test]"
      - name: The versions, and any that another library holds back
        run: python -m pip list && python -m pip list --outdated
      - name: What fastboil uses beyond the libraries' documented interfaces
        run: python -m pytest tests/undocumented
      - name: Every test
        if: ${{ !cancelled() && steps.install.outcome == 'success' }}
        run: python -m pytest -n auto -m "slow or not slow"
