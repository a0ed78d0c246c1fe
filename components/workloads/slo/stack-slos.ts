import type * as pulumi from "@pulumi/pulumi";
import type { Site } from "../../observability/site";

export type SloSpec = object;

export function createSlos(owner: string, site: Site, specs: SloSpec[], opts: pulumi.ComponentResourceOptions): void {
  void [owner, site, specs, opts];
}
