import { readFileSync, statSync } from "node:fs";
import { InputError } from "../errors";

export const MEBIBYTE = 1024 * 1024;

const CAUSES: Record<string, string> = {
  ENOENT: "does not exist. Check the path.",
  ENOTDIR: "does not exist. Check the path.",
  EISDIR: "is a folder. Name a file.",
  EACCES: "cannot be read: permission denied. Check its mode and owner.",
};

function readBytes(file: string, maxBytes: number): Buffer {
  try {
    if (statSync(file).size <= maxBytes) return readFileSync(file);
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new InputError(`${file} ${CAUSES[code] ?? `cannot be read: ${message}`}`);
  }
  throw new InputError(
    `${file} is larger than the limit of ${maxBytes / MEBIBYTE} MiB. Check that it is the right file, or split it.`,
  );
}

/** As YAML detects it: by the byte-order mark, or else by the zero byte beside a first ASCII character. */
function encodingOf([first, second]: Buffer): "utf-8" | "utf-16le" | "utf-16be" {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return "utf-8";
}

/** Reads a file as editors and shells write it: UTF-8 or UTF-16, with or without a mark, with any line ends. */
export function readText(file: string, maxBytes: number): string {
  const bytes = readBytes(file, maxBytes);
  const encoding = encodingOf(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const line = new TextDecoder(encoding).decode(bytes).split("\uFFFD")[0]?.split("\n").length;
    throw new InputError(
      `${file}:${line}: this is not ${encoding.toUpperCase()} text, and its code page cannot be told. Save the file as UTF-8.`,
    );
  }
  if (text.includes("\0"))
    throw new InputError(`${file} is binary or UTF-32, not UTF-8 or UTF-16 text. Save it as UTF-8.`);
  return text.replace(/\r\n?/g, "\n");
}
