// The certificate of the loopback servers. It is made for each run, so the repository holds no private key.
import path from 'node:path';
import { generate } from 'selfsigned';
import { makeTemporaryFolder, writeFiles } from './scratch';

export interface Certificate {
  key: string;
  cert: string;
  /** Holds the certificate of the authority that signed it, for npm's `cafile`. */
  file: string;
}

let certificate: Promise<Certificate> | undefined;

export function loopbackCertificate(): Promise<Certificate> {
  return (certificate ??= makeCertificate());
}

async function makeCertificate(): Promise<Certificate> {
  const kind = { keyType: 'ec', algorithm: 'sha256' } as const;
  // pnpm 12 refuses a server that is its own authority.
  const authority = await generate([{ name: 'commonName', value: 'Lockstep tests' }], {
    ...kind,
    extensions: [{ name: 'basicConstraints', cA: true }],
  });
  const { private: key, cert } = await generate([{ name: 'commonName', value: 'localhost' }], {
    ...kind,
    ca: { key: authority.private, cert: authority.cert },
    extensions: [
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
  writeFiles(folder, { 'certificate.pem': authority.cert });
  return { key, cert, file: path.join(folder, 'certificate.pem') };
}
