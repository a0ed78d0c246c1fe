import { BinaryWriter } from "google-protobuf";

export interface History {
  labels: Record<string, string>;
  /** Seconds since the epoch, and a value. */
  samples: [number, number][];
  /** The labels of an exemplar, put on the last sample. */
  exemplar?: Record<string, string>;
}

function message(write: (writer: BinaryWriter) => void) {
  const writer = new BinaryWriter();
  write(writer);
  return writer.getResultBuffer();
}

function writeLabels(writer: BinaryWriter, labels: Record<string, string>) {
  for (const name of Object.keys(labels).sort())
    writer.writeBytes(
      1,
      message((label) => (label.writeString(1, name), label.writeString(2, labels[name]))),
    );
}

const timeSeries = ({ labels, samples, exemplar }: History) =>
  message((series) => {
    writeLabels(series, labels);
    for (const [time, value] of samples)
      series.writeBytes(
        2,
        message((sample) => (sample.writeDouble(1, value), sample.writeInt64(2, time * 1000))),
      );
    if (!exemplar) return;
    series.writeBytes(
      3,
      message(
        (out) => (writeLabels(out, exemplar), out.writeDouble(2, 0.1), out.writeInt64(3, samples.at(-1)![0] * 1000)),
      ),
    );
  });

/** A Snappy block of one literal: its length as a varint, then the tag for a four-byte length. */
function snappy(data: Uint8Array) {
  const head: number[] = [];
  let left = data.length;
  for (; left > 127; left >>>= 7) head.push((left & 127) | 128);
  const length = Buffer.alloc(4);
  length.writeUInt32LE(data.length - 1);
  return Buffer.concat([Buffer.from([...head, left, 0xfc]), length, data]);
}

export async function remoteWrite(url: string, histories: History[], endpoint = "write") {
  if (histories.length === 0) return;
  const reply = await fetch(`${url}/api/v1/${endpoint}`, {
    method: "POST",
    headers: { "content-type": "application/x-protobuf", "content-encoding": "snappy" },
    body: snappy(message((request) => histories.forEach((each) => request.writeBytes(1, timeSeries(each))))),
  });
  if (!reply.ok) throw new Error(`Remote write was refused: ${await reply.text()}`);
}
