import { shellWord } from '../engine/shell-word';

export function unlinkAdvice(key: string): string {
  return `For the locked version: lockstep unlink ${shellWord(key)}`;
}
