import { availableParallelism } from "node:os";
import { isMap } from "../../lib/values";
import type { KubernetesObject } from "../../policy/model/types";
import { parseObject, splitDocuments } from "./documents";
import type { PlannedRelease } from "./releases";
import { helmTemplate } from "./template";

export interface Rendering {
  /** Everything that Helm printed. */
  text: string;
  objects: KubernetesObject[];
  /** The YAML of each CustomResourceDefinition, unparsed. */
  crds: string[];
}

/** Renders releases with Helm, as many at once as there are cores, and the same release only once. */
export class Renderer {
  private readonly renderings = new Map<string, Promise<Rendering>>();
  private readonly waiting: (() => void)[] = [];
  private free = availableParallelism();

  constructor(
    readonly helm: string,
    /** Where a release's chart is on disk. */
    readonly chartPath: (release: PlannedRelease) => string,
  ) {}

  /** Rejects with a `ChartError` if the chart refuses the values. */
  render(release: PlannedRelease, kubernetesVersion: string): Promise<Rendering> {
    const key = JSON.stringify([{ ...release, urn: undefined }, kubernetesVersion]);
    const rendering = this.renderings.get(key) ?? this.template(release, kubernetesVersion).then(parse);
    this.renderings.set(key, rendering);
    return rendering;
  }

  private async template(release: PlannedRelease, kubernetesVersion: string): Promise<string> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((start) => this.waiting.push(start));
    try {
      return await helmTemplate(release, { helm: this.helm, chartPath: this.chartPath(release), kubernetesVersion });
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.free++;
    }
  }
}

function unpack(value: unknown): KubernetesObject[] {
  if (!isMap(value)) return [];
  const kind = typeof value.kind === "string" ? value.kind : "";
  return kind.endsWith("List") && Array.isArray(value.items) ? value.items.flatMap(unpack) : [{ ...value, kind }];
}

function parse(text: string): Rendering {
  const { objects, crds } = splitDocuments(text);
  return { text, objects: objects.map(parseObject).flatMap(unpack), crds };
}
