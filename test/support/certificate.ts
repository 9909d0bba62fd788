// The certificate of the loopback servers. It is made for each run, so the repository holds no private key.
import path from 'node:path';
import { generate } from 'selfsigned';
import { makeTemporaryFolder, writeFiles } from './scratch';

export interface Certificate {
  key: string;
  cert: string;
  /** Holds `cert`, for npm's `cafile`. */
  file: string;
}

let certificate: Promise<Certificate> | undefined;

export function loopbackCertificate(): Promise<Certificate> {
  return (certificate ??= makeCertificate());
}

async function makeCertificate(): Promise<Certificate> {
  const { private: key, cert } = await generate([{ name: 'commonName', value: 'Lockstep tests' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [
      { name: 'basicConstraints', cA: true },
      // Through a proxy, npm checks the certificate of a bare address against the name localhost.
      {
        name: 'subjectAltName',
        altNames: [
          { type: 7, ip: '127.0.0.1' },
          { type: 2, value: 'localhost' },
        ],
      },
    ],
  });
  const folder = makeTemporaryFolder();
  writeFiles(folder, { 'certificate.pem': cert });
  return { key, cert, file: path.join(folder, 'certificate.pem') };
}
