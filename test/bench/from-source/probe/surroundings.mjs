// Makes time and randomness repeatable, and replaces everything that could reach a network.
import crypto from 'node:crypto';
import dgram from 'node:dgram';
import dns from 'node:dns';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import { syncBuiltinESMExports } from 'node:module';
import net from 'node:net';
import process from 'node:process';
import { setImmediate as nextTurn } from 'node:timers/promises';
import tls from 'node:tls';

const NOW = Date.UTC(2024, 1, 29, 12, 30, 15);
const timers = new Map();
let timerCount = 0;
let seed = 1;

export const exit = process.exit.bind(process);

/** Each call starts from the same seed and without timers, so that one difference does not cause others. */
export function reseed() {
  seed = 1;
  timers.clear();
}

/** Gives a promise a few turns of the event loop, in which timers fire whatever their delay. */
export async function settle(promise, turns = 3) {
  let outcome;
  promise.then(
    (resolved) => (outcome = { resolved }),
    (rejected) => (outcome = { rejected }),
  );
  await null;
  for (let turn = 0; turn < turns && !outcome; turn++) {
    await nextTurn();
    const [id, timer] = [...timers].sort(([, a], [, b]) => a.delay - b.delay)[0] ?? [];
    timers.delete(id);
    if (timer && !outcome) await Promise.resolve().then(timer.run).catch(ignore);
  }
  return outcome ?? { pending: true };
}

export function fixSurroundings({ isBrowser }) {
  refuseNetwork();
  fixRandomness();
  fixTime();
  syncBuiltinESMExports();
  Error.stackTraceLimit = 0;
  for (const method of ['log', 'info', 'warn', 'error', 'debug', 'trace']) console[method] = ignore;
  process.on('uncaughtException', ignore).on('unhandledRejection', ignore);
  process.stderr.write = ignore;
  process.exit = process.kill = process.abort = refuse;
  if (isBrowser) {
    // Node's own Response needs the global `process` while it loads.
    new Response('');
    delete globalThis.process;
    globalThis.self = globalThis;
  }
}

function ignore() {}

function refuse() {
  throw new Error('The probe does not allow that.');
}

function refuseNetwork() {
  globalThis.fetch = async () => refuse();
  globalThis.XMLHttpRequest = globalThis.WebSocket = class {
    constructor() {
      refuse();
    }
  };
  http.request = http.get = https.request = https.get = http2.connect = tls.connect = refuse;
  net.connect = net.createConnection = net.Socket.prototype.connect = net.Server.prototype.listen = refuse;
  dgram.createSocket = dns.lookup = dns.resolve = dns.promises.lookup = dns.promises.resolve = refuse;
}

function fixRandomness() {
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const fill = (view) => {
    const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
    for (let index = 0; index < bytes.length; index++) bytes[index] = random() * 256;
    return view;
  };
  Math.random = random;
  globalThis.crypto.getRandomValues = crypto.randomFillSync = fill;
  globalThis.crypto.randomUUID = crypto.randomUUID = () => '11111111-2222-4333-8444-555555555555';
  crypto.randomBytes = (size) => fill(Buffer.alloc(size));
}

function fixTime() {
  Date.now = () => NOW;
  globalThis.Date = new Proxy(Date, {
    apply: (target) => new target(NOW).toString(),
    construct: (target, given, newTarget) =>
      Reflect.construct(target, given.length > 0 ? given : [NOW], newTarget),
  });
  performance.now = () => 1000;
  globalThis.setTimeout = globalThis.setInterval = (callback, delay, ...given) => {
    timers.set(++timerCount, { run: () => void callback(...given), delay: Number(delay) || 0 });
    return timerCount;
  };
  globalThis.clearTimeout = globalThis.clearInterval = (id) => void timers.delete(id);
}
