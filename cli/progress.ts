export interface Progress {
  step(text: string): void;
  done(): void;
}

/** One line on a terminal, rewritten at each step. Nothing is written to a file or a pipe. */
export function startProgress(stream: Pick<NodeJS.WriteStream, "isTTY" | "write"> = process.stderr): Progress {
  const show = (text: string): void => {
    if (stream.isTTY) stream.write(`\r\u001b[K${text}`);
  };
  return { step: (text) => show(`${text}...`), done: () => show("") };
}
