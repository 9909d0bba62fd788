name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        node: ['20.17.0', latest]
        include:
          - { node: '20.17.0', vscode: oldest }
          - { node: latest, vscode: newest }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    env:
      LOCKSTEP_TEST_EDITOR: desktop
      LOCKSTEP_TEST_VSCODE: ${{ matrix.vscode }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: ${{ matrix.node }}
          cache: npm
      - name: Use the npm that the tests compare with
        run: npm install --global npm@11
      - run: npm ci --ignore-scripts
      - run: npm test
      - name: Test in the extension host
        run: ${{ runner.os == 'Linux' && 'xvfb-run --auto-servernum' || '' }} node --import tsx --test test/editor/host.test.ts
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: vsix-${{ matrix.os }}-${{ matrix.vscode }}
          path: lockstep.vsix
