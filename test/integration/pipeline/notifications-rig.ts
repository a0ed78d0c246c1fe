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
 * `settings` is given a function to wrap its secrets in.
 */
export async function mountRendered(settings: (secret: (value: string) => any) => any) {
  const notifications = settings(() => ({ secure: "v1:stand-in" }));
  const { plan, get, ofKind } = await render("dev", { notifications }, ["kube-prometheus-stack"]);
  const [alertmanager] = ofKind("Alertmanager");
  const folder = tempFolder();
  const files = Object.entries<string>(get("Secret", `alertmanager-${alertmanager.metadata.name}`).data);
  const { metadata } = one(plan, "Secret", "notifications").inputs;
  if (!alertmanager.spec.secrets.includes(metadata.name)) throw new Error(`${metadata.name} is not mounted`);
  const secrets = secretData(notificationOptions.parse(settings((value) => value)));
  for (const key of metadata.annotations[KEYS_ANNOTATION].split(",")) tempFile(key, secrets[key] as string, folder);

  const decoded = Object.fromEntries(
    files.map(([name, data]) => [
      name,
      Buffer.from(data, "base64")
        .toString()
        .replaceAll(`/etc/alertmanager/secrets/${metadata.name}`, folder)
        .replaceAll("/etc/alertmanager/config", folder),
    ]),
  );
  for (const [name, content] of Object.entries(decoded)) tempFile(name, content, folder);
  const config = parse(decoded["alertmanager.yaml"]!);

  const addresses = config.receivers.flatMap((receiver) => [
    ...(receiver.pagerduty_configs ?? []).map(({ url }) => url),
    ...(receiver.email_configs ?? []).map(({ smarthost }) => `smtp://${smarthost}`),
  ]);
  for (const address of [...addresses, ...Object.values(secrets).filter((value) => String(value).includes("://"))])
    if (new URL(address).hostname !== "127.0.0.1") throw new Error(`${address} is not on loopback`);
  return { config, file: `${folder}/alertmanager.yaml`, prometheus: ofKind("Prometheus")[0].spec };
}
