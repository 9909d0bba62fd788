// `npm run docs`
import fs from 'node:fs';
import { currentFindingsPage, FINDINGS_PAGE } from './findings-page';

fs.writeFileSync(FINDINGS_PAGE, currentFindingsPage());
