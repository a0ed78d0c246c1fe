// Where people open Grafana, for its own redirects and for every link that leads into it.
import type * as pulumi from "@pulumi/pulumi";
import { derive, type MaybeOutput } from "../support/outputs";
import { urlOf } from "./connection";
import { type WithIngress, type Zone, zoneOf } from "./ingress";

type Text = MaybeOutput<string>;

/** The options that decide the address. A stack's site and its settings both have them. */
export interface WithGrafanaAddress extends WithIngress {
  grafana?: { url?: Text; loadBalancer?: { hostname?: Text; certificateArn?: pulumi.Input<string> } };
  spoke?: { hub: { grafanaUrl?: Text } };
}

export interface OwnName {
  hostname: string;
  zone: Zone;
}

/** Where `grafanaCommand` opens it. */
export const FORWARDED_GRAFANA = urlOf({ address: "localhost:3000", transport: "http" }, "/");

/** The name for which the stack makes a certificate and a record. Whoever brings a certificate has a record already. */
export function ownNameOf(site: WithGrafanaAddress): OwnName | undefined {
  const { hostname, certificateArn } = site.grafana?.loadBalancer ?? {};
  if (certificateArn || typeof hostname !== "string") return undefined;
  const zone = zoneOf(site, hostname);
  return zone && { hostname: hostname.toLowerCase(), zone };
}

function givenAddress(site: WithGrafanaAddress): Text | undefined {
  const url = site.spoke ? site.spoke.hub.grafanaUrl : site.grafana?.url;
  if (url) return derive(url, (known) => known.replace(/\/*$/, "/"));
  const loadBalancer = site.spoke ? undefined : site.grafana?.loadBalancer;
  if (!loadBalancer?.hostname) return undefined;
  const hasCertificate = loadBalancer.certificateArn ?? ownNameOf(site);
  return urlOf({ address: loadBalancer.hostname, transport: hasCertificate ? "https" : "http" }, "/");
}

/** Whether Grafana opens without a port-forward. */
export const hasGrafanaAddress = (site: WithGrafanaAddress): boolean => givenAddress(site) !== undefined;

/** The address that people open, which ends in a slash. On a spoke it is the hub's. Without one, it is the port-forward's. */
export const grafanaAddress = (site: WithGrafanaAddress): Text => givenAddress(site) ?? FORWARDED_GRAFANA;
