// The language server. Start it with --stdio or --node-ipc.
import { setFlagsFromString } from 'node:v8';
import { createConnection } from 'vscode-languageserver/node';
import { serve } from './lsp/serve';

// Every keystroke makes short-lived garbage, which V8 would otherwise answer by growing the heap by tens of megabytes.
setFlagsFromString('--semi-space-growth-factor=1');
setFlagsFromString('--optimize-for-size');

const connection = createConnection();
connection.onInitialize((params) => serve(connection, params));
connection.listen();
