import { join } from "node:path";
import { stringify } from "yaml";
import { tempFile, tempFolder } from "../../support/files";
import { freePort, startServer } from "./processes";
import { program } from "./programs";

/** The real Alertmanager, alone on loopback. Every address in `config` must be on loopback too. */
export async function startAlertmanager(config: Record<string, any>, folder = tempFolder(), externalUrl?: string) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const args = [
    `--config.file=${tempFile("alertmanager.yaml", stringify(config), folder)}`,
    `--storage.path=${join(folder, "data")}`,
    `--web.listen-address=127.0.0.1:${port}`,
    `--web.external-url=${externalUrl ?? url}`,
    "--cluster.listen-address=",
  ];
  const server = await startServer(program("alertmanager"), args, `${url}/-/ready`);
  /** The alerts that it holds, each with a `status` that says what inhibits or mutes it. */
  const alerts = async () => (await (await fetch(`${url}/api/v2/alerts`)).json()) as any[];
  /** Sends whole alerts, as Prometheus would. */
  const post = async (...sent: object[]) => {
    const reply = await fetch(`${url}/api/v2/alerts`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(sent),
    });
    if (!reply.ok) throw new Error(await reply.text());
  };
  /** Fires alerts with these labels. */
  const fire = (...labelSets: Record<string, string>[]) => post(...labelSets.map((labels) => ({ labels })));
  return { ...server, port, url, alerts, fire, post };
}
