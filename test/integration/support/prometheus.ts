import { join } from "node:path";
import { stringify } from "yaml";
import { tempFile, tempFolder } from "../../support/files";
import { freePort, startServer } from "./processes";
import { program } from "./programs";

/** The real Prometheus, with the receiver, features and out-of-order window of a rendered Prometheus object's `spec`. */
export async function startPrometheus(
  spec: any,
  config: Record<string, any> = {},
  folder = tempFolder(),
  flags: string[] = [],
  wantedPort?: number,
  build = "prometheus",
) {
  const port = wantedPort ?? (await freePort());
  const url = `http://127.0.0.1:${port}`;
  const storage = { tsdb: { out_of_order_time_window: spec.tsdb?.outOfOrderTimeWindow ?? "0s" } };
  const args = [
    `--config.file=${tempFile("prometheus.yaml", stringify({ storage, ...config }), folder)}`,
    `--storage.tsdb.path=${join(folder, "data")}`,
    `--web.listen-address=127.0.0.1:${port}`,
    ...(spec.enableRemoteWriteReceiver ? ["--web.enable-remote-write-receiver"] : []),
    ...(spec.enableOTLPReceiver ? ["--web.enable-otlp-receiver"] : []),
    ...(spec.enableFeatures ?? []).map((feature: string) => `--enable-feature=${feature}`),
    ...flags,
  ];
  const server = await startServer(program(build), args, `${url}/-/ready`);
  return { ...server, port, url, ...queryApi(url) };
}

/** Prometheus's HTTP API, which Thanos Query serves too. */
export function queryApi(url: string) {
  const api = async (path: string, parameters: Record<string, string> = {}) => {
    const reply: any = await (await fetch(`${url}/api/v1/${path}?${new URLSearchParams(parameters)}`)).json();
    if (reply.status !== "success") throw new Error(`${path} ${JSON.stringify(parameters)}: ${reply.error}`);
    return reply.data;
  };
  /** An instant query's series, as labels and a number. */
  const query = async (
    expression: string,
    time?: number,
  ): Promise<{ labels: Record<string, string>; value: number }[]> =>
    (await api("query", { query: expression, ...(time && { time: String(time) }) })).result.map(
      ({ metric, value }: any) => ({ labels: metric, value: Number(value[1]) }),
    );
  return { api, query };
}
