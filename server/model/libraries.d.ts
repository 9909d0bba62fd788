declare module 'npm-registry-fetch/lib/default-opts.js' {
  const defaults: { registry: string };
  export default defaults;
}

declare module 'hosted-git-info' {
  const hostedGitInfo: {
    fromUrl(
      address: string,
    ):
      | ({ type: string } & Record<'browse' | 'sshurl', (options: { noCommittish: boolean }) => string>)
      | undefined;
  };
  export default hostedGitInfo;
}
