// The source of the apps. Each shows the `Badge` of one package in #out.
const CREATE = "import { createElement as h } from 'react';\n";
const component = (from: string) =>
  `${CREATE}import { Badge } from '${from}';\nexport default function App() { return h('b', { id: 'out' }, h(Badge)); }\n`;
const MAIN = `${CREATE}import { createRoot } from 'react-dom/client';
import App from './App.jsx';
const root = createRoot(document.getElementById('root'));
root.render(h(App));
`;

export const VITE = ['vite/bin/vite.js', '--host', '127.0.0.1', '--strictPort'];
export const viteApp = (from = 'ui') => ({
  'app/index.html': '<div id="root"></div><script type="module" src="/src/main.jsx"></script>',
  'app/src/main.jsx': MAIN,
  'app/src/App.jsx': `import React from 'react';\nimport { Badge } from '${from}';\nexport default function App() { return <b id="out"><Badge /></b>; }\n`,
  'app/vite.config.mjs':
    "import react from '@vitejs/plugin-react';\nexport default { plugins: [react()] };\n",
});

export const WEBPACK = ['webpack/bin/webpack.js', 'serve', '--host', '127.0.0.1'];
export const webpackApp = (from = 'ui') => ({
  'app/public/index.html': '<div id="root"></div><script src="/main.js"></script>',
  'app/src/index.js': `${MAIN}import.meta.webpackHot?.accept('./App.jsx', () => root.render(h(App)));\n`,
  'app/src/App.jsx': component(from),
  'app/webpack.config.js': "module.exports = { mode: 'development', cache: { type: 'filesystem' } };\n",
});

export const NEXT = ['next/dist/bin/next', 'dev', '--hostname', '127.0.0.1'];
export const nextApp = (from = 'ui') => ({
  'app/next.config.js': 'module.exports = {};\n',
  'app/app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>;\n',
  'app/app/page.js': component(from),
});
