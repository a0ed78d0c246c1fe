/** What a proof says on its way goes to standard error. */
export const NOTICES = {
  note: (text: string): void => console.warn(`note: ${text}`),
  warn: (text: string): void => console.warn(`warning: ${text}`),
};

type Listeners = typeof NOTICES & { progress(step: string): void };

/** One line on a terminal, rewritten at each step. Nothing is written to a file or a pipe. */
export async function withProgress<T>(
  work: (listeners: Listeners) => Promise<T>,
  stream: Pick<NodeJS.WriteStream, "isTTY" | "write"> = process.stderr,
): Promise<T> {
  const show = (text: string): void => {
    if (stream.isTTY) stream.write(`\r\u001b[K${text}`);
  };
  const warn = (text: string): void => {
    show("");
    NOTICES.warn(text);
  };
  try {
    return await work({ ...NOTICES, warn, progress: (step) => show(`${step}...`) });
  } finally {
    show("");
  }
}
