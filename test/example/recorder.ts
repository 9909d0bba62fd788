// Records the packaged extension beside a tab on real Vite, as a GIF with captions. It needs ImageMagick.
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Locator, Page } from 'playwright-core';
import { VSIX } from '../editor/support/profile';
import { Workbench } from '../editor/support/workbench';
import { makeTemporaryFolder, REPOSITORY } from '../support/scratch';
import type { Shop } from './shop';

const EDITOR = { width: 880, height: 480 };
const TAB = { width: 280, height: 480 };
const SETTINGS = {
  'breadcrumbs.enabled': false,
  'editor.cursorBlinking': 'solid',
  'editor.hover.enabled': false,
  'editor.lightbulb.enabled': 'off',
  'editor.minimap.enabled': false,
  'editor.occurrencesHighlight': 'off',
  'git.openRepositoryInParentFolders': 'never',
  'workbench.colorTheme': 'Dark Modern',
  'workbench.tips.enabled': false,
};

export interface Scene {
  shop: Shop;
  workbench: Workbench;
  tab: Page;
  /** The mouse rests on `pointedAt`, or is out of the way. */
  frame(caption: string, seconds: number, pointedAt?: Locator): Promise<void>;
}

/** `opened` is the file that the editor starts with. The shop is closed afterwards. */
export async function record(name: string, shop: Shop, opened: string, play: (scene: Scene) => Promise<void>): Promise<void> {
  const folder = makeTemporaryFolder();
  const convert = (...words: string[]) => execFileSync('convert', words, { cwd: folder });
  const tab = await shop.serve([], TAB);
  const workbench = await Workbench.start({ vsix: VSIX, env: shop.env, settings: SETTINGS });
  const frames: string[][] = [];
  const frame = async (caption: string, seconds: number, pointedAt?: Locator) => {
    await (pointedAt?.hover() ?? workbench.leaveRows());
    await sleep(700);
    await workbench.page.screenshot({ path: path.join(folder, 'editor.png') });
    await tab.screenshot({ path: path.join(folder, 'tab.png') });
    const file = `${frames.length}.png`;
    const banner = '-background #0b4f8a -fill white -gravity south -splice 0x44 -font DejaVu-Sans -pointsize 22 -annotate +0+10';
    convert('editor.png', 'tab.png', '+append', '+repage', ...banner.split(' '), caption, file);
    frames.push(['-delay', String(seconds * 100), file]);
  };
  try {
    const file = `vscode-remote://${new URL(workbench.server.origin).host}${shop.path(opened)}`;
    await workbench.open(shop.path('app'), { payload: JSON.stringify([['openFile', file]]) });
    await workbench.showSidebar();
    await workbench.row('@acme/ui@1.0.0').waitFor();
    // Only now, so that the sidebar keeps its width.
    await workbench.page.setViewportSize(EDITOR);
    // The editor's own start-up shows spinners for a while.
    await sleep(10_000);
    await play({ shop, workbench, tab, frame });
  } catch (error) {
    await workbench.screenshot(`failed ${name}`);
    throw error;
  } finally {
    await workbench.stop();
    await shop.close();
  }
  convert(...frames.flat(), '+dither', '-layers', 'optimize', path.join(REPOSITORY, 'media', `${name}.gif`));
}
