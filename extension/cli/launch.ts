#!/usr/bin/env node
// The `lockstep` command starts here, and goes on in main.ts.
import { loadBundle } from './code-cache';

loadBundle(
  'cli-main.js',
  /^(check|changes|ls|link|unlink|install|i|add|ci)$/.exec(process.argv[2] ?? '')?.[0] ?? 'other',
);
