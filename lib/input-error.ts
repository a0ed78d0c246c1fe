/** Bad input or a missing tool. The message names the cause and the fix, and a command exits 2. */
export class InputError extends Error {}
