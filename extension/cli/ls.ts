import { rowLabel, rowRemarks, type DependencyRow } from '../../server/model/answers/dependency-row';
import { LINK_RECORDS_LOCATION } from '../../server/model/links/link-records';
import { openListing, rowsUnder, type Listing } from '../../server/model/answers/listing';
import { nameAndVersion } from '../../server/model/package';
import { memberAt } from '../../server/model/project';
import { currentReadableProject, selectedWorkspaces } from './current-project';
import { paint, printJson, printLines, printWarning } from './terminal';

interface Branch {
  row: DependencyRow;
  children: Branch[];
}

const GLYPHS = {
  unicode: { middle: '├─', last: '└─', leaf: '─ ', parent: '┬ ', trunk: '│ ', local: '→', link: '->' },
  ascii: { middle: '+-', last: '+-', leaf: '- ', parent: '- ', trunk: '| ', local: '->', link: '->' },
};

export function ls(options: { all?: boolean; json?: boolean; unicode: boolean; workspace?: string[] }): void {
  const project = currentReadableProject();
  const listing = { ...openListing(project), workspaces: selectedWorkspaces(project, options.workspace) };
  const branches = grow(listing, '', options.all ?? false);
  const [root] = project.members;

  const { damage } = listing.records;
  if (damage) printWarning(`${LINK_RECORDS_LOCATION} ${damage}.`);
  const isUninstalled = listing.tree.source === 'lock' && branches.length > 0;
  if (isUninstalled) {
    printWarning('Nothing is installed, so this is the tree in the lock. Run "lockstep install".');
  }
  if (isUninstalled || hasProblem(branches)) process.exitCode = 1;

  if (options.json) {
    printJson({ name: root.name, version: root.version, path: project.root, dependencies: toJson(branches) });
  } else {
    printLines([
      paint(undefined, `${nameAndVersion(root)} ${project.root}`),
      ...draw(branches, '', GLYPHS[options.unicode ? 'unicode' : 'ascii']),
    ]);
  }
}

/** Without `all`, only the project's own packages are opened: the root and its workspaces. */
function grow(listing: Listing, location: string, all: boolean): Branch[] {
  return rowsUnder(listing, location).map((row) => {
    const { location: child = '', isDeduped } = row;
    const isOpened = child !== '' && !isDeduped && (all || memberAt(listing.project, child));
    return { row, children: isOpened ? grow(listing, child, all) : [] };
  });
}

function hasProblem(branches: Branch[]): boolean {
  return branches.some(
    ({ row, children }) => row.state === 'missing' || row.state === 'invalid' || hasProblem(children),
  );
}

function draw(branches: Branch[], indent: string, glyphs: typeof GLYPHS.unicode): string[] {
  return branches.flatMap(({ row, children }, index) => {
    const isLast = index === branches.length - 1;
    const stem =
      indent + (isLast ? glyphs.last : glyphs.middle) + (children.length > 0 ? glyphs.parent : glyphs.leaf);
    const colour = row.state === 'missing' || row.state === 'invalid' ? 'red' : row.link ? 'cyan' : undefined;
    const remarks = rowRemarks(row).map((remark) => ` ${paint(colour ?? 'dim', remark)}`);
    const line = stem + paint(colour, rowLabel(row, glyphs)) + remarks.join('');
    return [line, ...draw(children, indent + (isLast ? '  ' : glyphs.trunk), glyphs)];
  });
}

function toJson(branches: Branch[]): Record<string, unknown> {
  return Object.fromEntries(
    branches.map(({ row: { name, version, declared, type, state, location, link, isDeduped }, children }) => [
      name,
      {
        version,
        declared,
        type,
        state,
        location,
        link: link?.path,
        deduped: isDeduped || undefined,
        dependencies: children.length > 0 ? toJson(children) : undefined,
      },
    ]),
  );
}
