// The README's still pictures, from the packaged extension on the example workspace.
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { VSIX } from '../editor/support/profile';
import { Workbench } from '../editor/support/workbench';
import { REPOSITORY } from '../support/scratch';
import { prepareExample } from './prepare';

const SETTINGS = {
  'breadcrumbs.enabled': false,
  'editor.minimap.enabled': false,
  'editor.occurrencesHighlight': 'off',
  'workbench.colorTheme': 'Dark Modern',
};

async function takePictures(): Promise<void> {
  const example = await prepareExample();
  example.registry.publish({ name: 'greeter', version: '1.0.1' });
  const workbench = await Workbench.start({ vsix: VSIX, env: example.env, settings: SETTINGS });
  const { page } = workbench;
  const take = async (name: string, part: string, height: number) => {
    await page.mouse.move(0, 0);
    await sleep(1500);
    const box = (await page.locator(part).boundingBox())!;
    await page.screenshot({ path: path.join(REPOSITORY, 'media', name), clip: { ...box, height } });
  };
  try {
    await workbench.open(example.path('app'));
    await workbench.runCommand('Focus on Outdated View');
    await workbench.outdatedPanel.getByRole('button', { name: 'Update to latest: colours' }).waitFor();
    await take('outdated.png', '.part.panel', 200);

    await workbench.runCommand('View: Toggle Panel Visibility');
    const absolute = 'file:/home/me/code/banner';
    example.write({ 'app/package.json': example.read('app/package.json').replace('file:../banner', absolute) });
    await workbench.openFile('package.json', '6:20');
    await page.locator('.squiggly-warning').first().waitFor();
    await workbench.selectQuickFix('file:../banner');
    await take('squiggle.png', '.part.editor', 330);
  } finally {
    await workbench.stop();
  }
}

void takePictures().then(() => process.exit());
