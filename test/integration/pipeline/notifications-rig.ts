import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { SMTPServer } from "smtp-server";
import { parse } from "yaml";
import { KEYS_ANNOTATION } from "../../../components/contracts/secret-keys";
import { notificationOptions } from "../../../components/observability/notifications/options";
import { secretData } from "../../../components/observability/notifications/secrets";
import { tempFile, tempFolder } from "../../support/files";
import { one } from "../../support/plans";
import { render } from "../support/charts";
import { freePort, stopLater } from "../support/processes";

export interface Message {
  /** The URL's path, or "mail". */
  to: string;
  body: string;
  credentials?: string;
}

/** Loopback stand-ins for Slack, PagerDuty, Teams, webhooks and a mail server, and a page of metrics to scrape. */
export async function startInboxes() {
  const messages: Message[] = [];
  const page = { metrics: "" };
  const [port, smtpPort] = [await freePort(), await freePort()];
  const http = createServer(async (request, response) => {
    response.setHeader("content-type", "text/plain");
    if (request.url === "/metrics") return void response.end(page.metrics);
    messages.push({ to: request.url!.slice(1), body: await text(request), credentials: request.headers.authorization });
    response.end("ok");
  }).listen(port, "127.0.0.1");
  await once(http, "listening");
  const smtp = new SMTPServer({
    disabledCommands: ["STARTTLS"],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth: ({ username, password }, _, done) => done(null, { user: `${username}:${password}` }),
    onData: async (stream, { user }, done) => {
      messages.push({ to: "mail", body: (await text(stream)).replaceAll("=\r\n", ""), credentials: user });
      done();
    },
  });
  // Alertmanager is killed at the end, perhaps with a connection open.
  smtp.on("error", () => undefined);
  await new Promise<void>((listening) => smtp.listen(smtpPort, "127.0.0.1", listening));
  stopLater(() => new Promise((closed) => (http.close(closed), http.closeAllConnections())));
  stopLater(() => new Promise<void>((closed) => smtp.close(closed)));
  return { messages, page, host: `127.0.0.1:${port}`, smarthost: `127.0.0.1:${smtpPort}` };
}

/**
 * Renders the stack and lays out Alertmanager's files as the operator would mount them, under a temporary folder.
 * `settings` is given a function to wrap its secrets in. `own` holds the data of the user's Secrets, by name.
 */
export async function mountRendered(
  settings: (secret: (value: string) => any) => any,
  { others = {}, own = {} }: { others?: object; own?: Record<string, Record<string, string>> } = {},
) {
  const notifications = settings(() => ({ secure: "v1:stand-in" }));
  const rendered = await render("dev", { ...others, notifications }, ["kube-prometheus-stack"]);
  const { plan, get, ofKind } = rendered;
  const [alertmanager] = ofKind("Alertmanager");
  const folder = tempFolder();
  const files = Object.entries<string>(get("Secret", `alertmanager-${alertmanager.metadata.name}`).data);
  const secrets = secretData(notificationOptions.parse(settings((value) => value)));
  /** The folder that stands for each mount. */
  const mounts: Record<string, string> = { "/etc/alertmanager/config": folder };
  for (const name of alertmanager.spec.secrets ?? []) {
    const { metadata } = one(plan, "Secret", "notifications").inputs;
    if (name !== metadata.name) throw new Error(`${name} is not made`);
    for (const key of metadata.annotations[KEYS_ANNOTATION].split(",")) tempFile(key, secrets[key] as string, folder);
    mounts[`/etc/alertmanager/secrets/${name}`] = folder;
  }
  /** By the name of each of the user's Secrets. */
  const ownFolders: Record<string, string> = {};
  for (const { name, mountPath } of alertmanager.spec.volumeMounts ?? []) {
    const { secretName, optional } = alertmanager.spec.volumes.find((volume) => volume.name === name).secret;
    if (!optional && !own[secretName]) throw new Error(`The pod would wait for ${secretName}`);
    mounts[mountPath] = ownFolders[secretName] = tempFolder();
    for (const [key, value] of Object.entries(own[secretName] ?? {})) tempFile(key, value, mounts[mountPath]);
  }

  const decoded = Object.fromEntries(
    files.map(([name, data]) => [
      name,
      Object.entries(mounts).reduce(
        (content, [path, local]) => content.replaceAll(`${path}/`, `${local}/`),
        Buffer.from(data, "base64").toString(),
      ),
    ]),
  );
  for (const [name, content] of Object.entries(decoded)) tempFile(name, content, folder);
  const config = parse(decoded["alertmanager.yaml"]!);

  const addresses = config.receivers.flatMap((receiver) => [
    ...(receiver.pagerduty_configs ?? []).map(({ url }) => url),
    ...(receiver.email_configs ?? []).map(({ smarthost }) => `smtp://${smarthost}`),
  ]);
  const credentials = [secrets, ...Object.values(own)].flatMap(Object.values);
  for (const address of [...addresses, ...credentials.filter((value) => String(value).includes("://"))])
    if (new URL(address).hostname !== "127.0.0.1") throw new Error(`${address} is not on loopback`);
  return {
    config,
    file: `${folder}/alertmanager.yaml`,
    prometheus: ofKind("Prometheus")[0].spec,
    externalUrl: alertmanager.spec.externalUrl,
    ownFolders,
    rendered,
  };
}
