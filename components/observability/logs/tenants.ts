import { wildcardRegex } from "../../support/escape";
import { DEFAULT_TENANT } from "./addresses";
import type { LogTenant, LokiOptions } from "./options";

/** A `Site`, or the arguments of an `ObservabilityStack`. */
export interface WithTenants {
  logs: Pick<LokiOptions, "tenants">;
}

/** The tenants beside the default one. Namespaces are wildcard patterns, and the first match wins. */
export const tenantsOf = ({ logs }: WithTenants): Pick<LogTenant, "name" | "namespaces">[] =>
  (logs.tenants ?? []).map(({ name, namespaces }) => ({ name, namespaces }));

/** Every tenant, the default one first. */
export const tenantNames = (site: WithTenants): string[] => [
  DEFAULT_TENANT,
  ...tenantsOf(site).map(({ name }) => name),
];

/** The tenant that holds a namespace's logs. */
export function tenantOfNamespace(site: WithTenants, namespace: string): string {
  const matches = (pattern: string): boolean => new RegExp(`^${wildcardRegex(pattern)}$`).test(namespace);
  return tenantsOf(site).find(({ namespaces }) => namespaces.some(matches))?.name ?? DEFAULT_TENANT;
}
