import { groupBy } from "../../../lib/lists";
import { apiGroupOf, type StackObject } from "../../part-api/rendered/objects";
import { type Check, error } from "../../part-api/check/rule";
import { EKS_OBJECTS } from "./references/existence";

/** Those of EKS's objects that a local cluster lacks. */
const AWS_ONLY = ["aws-node", "gp2"];

/** How the stack gives up each API that it serves. */
const API_FIXES: Record<string, string | undefined> = {
  "metrics.k8s.io":
    "Let one release serve this API. The adapter's rules.resource claims the API of metrics-server, and install.metricsServer: false leaves that out.",
  "custom.metrics.k8s.io": "Let one release serve this API. Set install.metricsAdapter to false to leave it to yours.",
  "external.metrics.k8s.io":
    "Let one release serve this API. Set install.externalMetrics to false to leave it to yours, such as KEDA.",
};

const ownerOf = ({ release }: StackObject): string => (release ? `the release ${release}` : "the program");
const idOf = ({ kind, namespace, name }: StackObject): string => `${kind}/${namespace}/${name}`;
const groupOf = ({ body }: StackObject): string => apiGroupOf(String(body.apiVersion));

/** Helm and Pulumi both refuse to create an object that is already there. */
export const ownership: Check = {
  name: "ownership",
  onFiles: "blind",
  *run({ stack, stated }) {
    // A patch changes an object without owning it, and Helm skips a CRD that exists.
    const owned = stack.objects.filter(
      ({ name, urn, kind }) => name && !/Patch::/.test(urn) && kind !== "CustomResourceDefinition",
    );
    for (const [first, ...others] of groupBy(owned, (object) => `${groupOf(object)}/${idOf(object)}`).values()) {
      const rival = others.find((other) => other.urn !== first.urn || !(other.hook || first.hook));
      if (EKS_OBJECTS.has(idOf(first)) && !(stated.local && AWS_ONLY.includes(first.name)))
        yield error(
          first,
          `${stated.local ? "The cluster" : "EKS"} already has this object, so ${ownerOf(first)} cannot create it.`,
          "Give it another name, or leave it out.",
        );
      else if (rival)
        yield error(
          first,
          rival.urn === first.urn
            ? `It is rendered twice by ${ownerOf(first)}.`
            : `Both ${ownerOf(first)} and ${ownerOf(rival)} create it, so the second one fails.`,
          (first.kind === "APIService" && API_FIXES[first.name.replace(/^\w+\./, "")]) ||
            "Rename one of the two, or leave it out.",
        );
    }
  },
};
