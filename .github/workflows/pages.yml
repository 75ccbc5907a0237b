name: pages

on:
  workflow_run:
    workflows: [tests]
    types: [completed]
    branches: [main]

permissions:
  contents: read

concurrency:
  group: pages

jobs:
  build:
    # Only a commit that has passed the tests. A pull request can also come from a branch that is named main.
    if: github.event.workflow_run.conclusion == 'success' && github.event.workflow_run.event != 'pull_request'
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          ref: ${{ github.event.workflow_run.head_sha }}
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: |
          read -ra options <<< "$SITE_OPTIONS"
          [ "$PUBLISH_SOLUTIONS" = yes ] || options+=(--no-solutions)
          python start.py site _site --live "${options[@]}"
        env:
          SITE_OPTIONS: ${{ vars.SITE_OPTIONS }}
          PUBLISH_SOLUTIONS: ${{ vars.PUBLISH_SOLUTIONS }}
      - uses: actions/upload-pages-artifact@v5

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.publish.outputs.page_url }}
    steps:
      - id: publish
        uses: actions/deploy-pages@v5
