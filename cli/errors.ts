/** Bad input or a missing tool. The message names the cause and the fix, and the command exits 2. */
export class InputError extends Error {}

export const EXIT = { passed: 0, failed: 1, badInput: 2 } as const;
export type ExitStatus = (typeof EXIT)[keyof typeof EXIT];
