name: Book

on:
  push:
    branches: [main, master]  # any other branch is tested by its pull request
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 240
    permissions:
      contents: read
      pages: read
    env:
      PUBLISH: ${{ github.event_name != 'pull_request' && github.ref_name == github.event.repository.default_branch }}
      # A rerun keeps the earlier attempt's artifacts, and two of one name cannot deploy.
      SITE: github-pages-${{ github.run_attempt }}
    outputs:
      address: ${{ steps.pages.outputs.base_url }}
      site: ${{ env.SITE }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
      - id: pages
        uses: actions/configure-pages@v6
        continue-on-error: true  # with Pages off, the tests still run
      - if: steps.pages.outputs.base_url == ''
        run: echo "::warning::GitHub Pages gave no address, so this build cannot be published. See docs/publishing.md."
      - name: Test the package, the committed outputs and all that is built from them
        run: bash .ci/run
        env:
          BOOK_URL: ${{ steps.pages.outputs.base_url }}
          PYODIDE_ONLINE: "1"  # run the chapters on Pyodide's official release
          EVERY_CHAPTER: "1"
      # A change to the package can move a figure and no printed number.
      - name: Draw every figure again, and build what is published
        if: env.PUBLISH == 'true'
        run: make refresh && make pdf course
        env:
          BOOK_URL: ${{ steps.pages.outputs.base_url }}
      - uses: actions/upload-artifact@v7
        with:
          name: course
          path: _build/course
          overwrite: true
      - if: env.PUBLISH == 'true'
        uses: actions/upload-pages-artifact@v5
        with:
          name: ${{ env.SITE }}
          path: _build/html

  plain:  # the commands that need no make, on the oldest and newest Python supported
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-latest, windows-latest]
        python: ["3.11", "3.15"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: pip install -r requirements.txt -e .
      - run: jupyter-book build . --warningiserror --keep-going --nitpick
      - run: pip install -r tests/requirements.txt
      - run: ruff check .
      - run: mypy
      - run: pytest --ignore tests/book/test_changed_settings.py
      - run: pytest --nbval --nbval-current-env chapters

  publish:
    if: github.event_name != 'pull_request' && github.ref_name == github.event.repository.default_branch
    needs: test
    runs-on: ubuntu-24.04
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - name: Refuse worksheets that lack the book's address
        if: needs.test.outputs.address == ''
        run: |
          echo "::error::The book was built without its address. Set Settings > Pages > Source to GitHub Actions, and run all jobs again."
          exit 1
      - id: deploy
        uses: actions/deploy-pages@v5
        with:
          artifact_name: ${{ needs.test.outputs.site }}
