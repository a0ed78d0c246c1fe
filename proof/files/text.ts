import { MEBIBYTE } from "../../lib/yaml/limits";
import { InputError } from "../../lib/input-error";
import { closeSync, openSync, readSync } from "node:fs";

const CAUSES: Record<string, string> = {
  ENOENT: "does not exist. Check the path.",
  ENOTDIR: "does not exist. Check the path.",
  EISDIR: "is a folder. Name a file.",
  EACCES: "cannot be read: permission denied. Check its mode and owner.",
};

/** Stops one byte past the limit, since a pipe does not tell its size. */
function readAtMost(file: string, maxBytes: number): Buffer | undefined {
  const descriptor = openSync(file, "r");
  try {
    const chunks: Buffer[] = [];
    const scratch = Buffer.allocUnsafe(64 * 1024);
    for (let size = 0; size <= maxBytes;) {
      const length = readSync(descriptor, scratch, 0, Math.min(scratch.length, maxBytes + 1 - size), null);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(Buffer.from(scratch.subarray(0, length)));
      size += length;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

export function readBytes(file: string, maxBytes: number): Buffer {
  try {
    const bytes = readAtMost(file, maxBytes);
    if (bytes) return bytes;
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

export const isUnmarkedUtf16 = (bytes: Buffer): boolean => bytes.subarray(0, 2).includes(0);

/** Decodes a file as editors and shells write it: UTF-8 or UTF-16, with or without a mark, with any line ends. */
export function decodeText(bytes: Buffer, file: string): string {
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

export const readText = (file: string, maxBytes: number): string => decodeText(readBytes(file, maxBytes), file);
