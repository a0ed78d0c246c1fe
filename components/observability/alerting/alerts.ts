import type * as pulumi from "@pulumi/pulumi";
import { Component } from "../../support/component";
import type { Site } from "../site";

export class Alerts extends Component {
  constructor(name: string, { site }: { site: Site }, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Alerts", name, opts);
    void site;
    this.registerOutputs();
  }
}
