// A chain of dependencies as plain data: the terminal and the editor word it the same way.
import { nameAndVersion, type DependencyType } from '../package';

export interface Step {
  name: string;
  version?: string;
  location: string;
  /** How the step before asks for it. */
  declared?: string;
  type?: DependencyType;
}

export function describeChain(chain: Step[]): string {
  const steps = chain.map((step) => {
    const isPlain = step.type === undefined || step.type === 'prod';
    return (
      nameAndVersion(step) +
      (isPlain ? '' : ` (${step.type === 'peerOptional' ? 'optional peer' : step.type})`)
    );
  });
  return steps.join(' > ');
}
