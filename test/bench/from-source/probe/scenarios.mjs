// Short real uses, above all of state that subpaths share, which made-up arguments do not reach.
// `use` returns a subpath of the package, or a companion such as React.
const main = (module) => module.default ?? module;

function render(use, component, wrap = (element) => element) {
  const { createElement } = use('react');
  return use('react-dom/server').renderToStaticMarkup(wrap(createElement(component), createElement));
}

export const SCENARIOS = {
  jotai: {
    'a Provider reaches the hooks of other subpaths'(use) {
      const { atom, createStore } = use('jotai/vanilla');
      const { atomWithReset, RESET, useHydrateAtoms } = use('jotai/utils');
      const [count, word, store] = [atomWithReset(1), atom('a'), createStore()];
      store.set(count, 5);
      const View = () => {
        useHydrateAtoms([[word, 'b']]);
        return use('jotai/react').useAtomValue(count);
      };
      const html = render(use, View, (view, h) => h(use('jotai').Provider, { store }, view));
      store.set(count, RESET);
      return [html, store.get(count), store.get(word)];
    },
  },
  swr: {
    'SWRConfig reaches the hooks of other subpaths'(use) {
      const View = () =>
        JSON.stringify([main(use('swr'))('key').data, main(use('swr/immutable'))('key').data]);
      const value = { fallback: { key: 'configured' } };
      return render(use, View, (view, h) => h(use('swr').SWRConfig, { value }, view));
    },
  },
  '@emotion/react': {
    'the theme reaches the JSX runtime'(use) {
      const View = () =>
        use('@emotion/react/jsx-runtime').jsx('p', { css: (theme) => ({ color: theme.ink }) });
      return render(use, View, (view, h) =>
        h(use('@emotion/react').ThemeProvider, { theme: { ink: 'red' } }, view),
      );
    },
  },
  zustand: {
    'a store with middleware renders'(use) {
      const { combine, subscribeWithSelector } = use('zustand/middleware');
      const actions = (set) => ({ add: () => set(({ count }) => ({ count: count + 1 })) });
      const useStore = use('zustand').create(subscribeWithSelector(combine({ count: 1 }, actions)));
      const seen = [];
      useStore.subscribe(
        ({ count }) => count,
        (count) => seen.push(count),
      );
      useStore.getState().add();
      return [seen, render(use, () => useStore(({ count }) => count))];
    },
  },
  valtio: {
    'other subpaths know a proxy'(use) {
      const state = use('valtio/vanilla').proxy({ count: 1 });
      const seen = [];
      use('valtio/utils').subscribeKey(state, 'count', (count) => seen.push(count), true);
      state.count++;
      return [seen, render(use, () => use('valtio/react').useSnapshot(state).count)];
    },
  },
  '@reduxjs/toolkit': {
    async 'a query fills the store'(use) {
      const api = use('@reduxjs/toolkit/query/react').createApi({
        baseQuery: (id) => ({ data: { id } }),
        endpoints: (build) => ({ item: build.query({ query: (id) => id }) }),
      });
      const store = use('@reduxjs/toolkit').configureStore({
        reducer: { api: api.reducer },
        middleware: (defaults) => defaults().concat(api.middleware),
      });
      const { data } = await store.dispatch(api.endpoints.item.initiate(7));
      const skipped = api.endpoints.item.select(use('@reduxjs/toolkit/query').skipToken)(store.getState());
      return [data, skipped.status];
    },
  },
  zod: {
    'subpaths share their configuration and registry'(use) {
      const [z, core] = [use('zod'), use('zod/v4/core')];
      const schema = z.object({ mail: z.email(), age: z.number().min(3) }).meta({ title: 'person' });
      const issues = [schema.safeParse({ mail: 'a', age: 1 }), use('zod/mini').string().safeParse(1)];
      return [
        issues.map(({ error }) => error.message),
        core.globalRegistry.get(schema),
        z.toJSONSchema(schema),
      ];
    },
  },
  mobx: {
    'a reaction follows an action'(use) {
      const { autorun, computed, observable, runInAction } = use('mobx');
      const list = observable([1]);
      const size = computed(() => list.length);
      const seen = [];
      const stop = autorun(() => seen.push(size.get()));
      runInAction(() => list.push(2, 3));
      stop();
      return seen;
    },
  },
  immer: {
    'plugins record changes to a Map'(use) {
      const { enableMapSet, enablePatches, produceWithPatches } = use('immer');
      enableMapSet();
      enablePatches();
      return produceWithPatches({ map: new Map() }, (draft) => void draft.map.set('a', 1));
    },
  },
  'react-hot-toast': {
    'each subpath sees its toasts'(use) {
      const entries = [use('react-hot-toast'), use('react-hot-toast/headless')];
      entries.forEach(({ toast }, index) => toast(`toast ${index}`, { id: `id ${index}` }));
      return entries.map(({ useToasterStore }) =>
        render(use, () =>
          useToasterStore()
            .toasts.map(({ message }) => message)
            .join(),
        ),
      );
    },
  },
  preact: {
    'the published renderer runs hooks'(use) {
      const View = () => use('preact').h('p', null, use('preact/hooks').useState('state')[0]);
      return use('preact-render-to-string').renderToString(use('preact').h(View));
    },
  },
  pinia: {
    'a patch changes a getter'(use) {
      const { createPinia, defineStore } = use('pinia');
      const pinia = createPinia();
      use('vue').createApp({}).use(pinia);
      const getters = { double: ({ count }) => count * 2 };
      const store = defineStore('counter', { state: () => ({ count: 1 }), getters })(pinia);
      store.$patch({ count: 4 });
      return store.double;
    },
  },
};
