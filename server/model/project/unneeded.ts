// Of the locked packages that nothing needs, those that the rest hang on.
import { edgesOf, followSymlink, parentLocation, type Package, type PackageTree } from '../package';
import { reachableFrom, type Reach } from '../reach';

export function rootsAmong<Entry extends Package>(
  tree: PackageTree,
  needed: Reach,
  unneeded: Entry[],
): Entry[] {
  const parentOf = ({ location }: Entry): Package | undefined =>
    location.includes('/node_modules/') ? tree.at(parentLocation(location)) : undefined;
  const inTree = (entry: Entry): Package => tree.at(entry.location) ?? entry;
  // Entries that no other leads to go first; whatever is left after those hangs on a cycle.
  const required = new Set(
    unneeded
      .map(inTree)
      .flatMap((each) =>
        each.target === undefined
          ? edgesOf(tree, each).map(({ found }) => found)
          : [followSymlink(tree, each)],
      ),
  );
  const isTop = (entry: Entry): boolean => !required.has(inTree(entry)) && !parentOf(entry);
  const roots = new Map<Package, Entry>();
  const covered = new Set<Package>();
  for (const entry of [...unneeded.filter(isTop), ...unneeded.filter((each) => !isTop(each))]) {
    const parent = parentOf(entry);
    if (covered.has(inTree(entry))) continue;
    const isInCovered = parent !== undefined && covered.has(parent);
    for (const reached of reachableFrom(
      tree,
      [inTree(entry)],
      ({ found }) => !!found && !needed.has(found) && (roots.has(found) || !covered.has(found)),
    )) {
      roots.delete(reached);
      covered.add(reached);
    }
    if (!isInCovered) roots.set(inTree(entry), entry);
  }
  return [...roots.values()];
}
