// Serves the tarballs in a folder over TLS, as a process of its own: the benchmark blocks its own while it waits.
import fs from 'node:fs';
import https from 'node:https';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { loopbackCertificate } from '../support/certificate';

void loopbackCertificate().then((certificate) => {
  const server = https.createServer(certificate, (request, response) => {
    const file = path.join(process.argv[2]!, path.basename(request.url ?? ''));
    response.writeHead(200, {
      'content-length': fs.statSync(file).size,
      'cache-control': 'public, max-age=31557600',
    });
    fs.createReadStream(file).pipe(response);
  });
  server.listen(0, '127.0.0.1', () => {
    process.send!({
      url: `https://127.0.0.1:${(server.address() as AddressInfo).port}/`,
      cafile: certificate.file,
    });
  });
  process.on('disconnect', () => process.exit());
});
