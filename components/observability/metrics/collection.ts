import type * as pulumi from "@pulumi/pulumi";
import { Component } from "../../support/component";
import type { Site } from "../site";

export class Collection extends Component {
  constructor(name: string, { site }: { site: Site }, opts?: pulumi.ComponentResourceOptions) {
    super("observability:Collection", name, opts);
    void site;
    this.registerOutputs();
  }
}
