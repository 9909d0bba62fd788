// The language server. Start it with --stdio or --node-ipc.
import { createConnection } from 'vscode-languageserver/node';
import { serve } from './lsp/serve';

const connection = createConnection();
connection.onInitialize((params) => serve(connection, params));
connection.listen();
