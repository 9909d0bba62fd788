// The thread that perform-in-thread.ts starts.
import { parentPort } from 'node:worker_threads';
import type * as Engine from '../engine/main';
import { loadBundle } from './code-cache';

// A thread does not inherit this from the CLI.
process.noDeprecation = true;

if (parentPort) (loadBundle('engine.js', 'resolve') as typeof Engine).servePort(parentPort);
