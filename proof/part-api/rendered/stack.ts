import { groupBy } from "../../../lib/lists";
import { type Labels, labelsAt, read, textAt } from "../../../lib/tree";
import { isDefaultClass, isHelm, objectsOf } from "../../../policy/model/objects";
import type { PlannedRelease } from "../../helm/releases";
import type { Rendering } from "../../helm/renderer";
import type { Plan } from "../../recording/types";
import { type ConfigFile, configFiles, mountedFiles, type Process, processesOf, type ProgramName } from "./configs";
import { scaleTargetOf, type StackObject, stackObject } from "./objects";
import { isOperator, operatedPods, operatedService } from "./operator";
import { containersOf, numberOr, type PodSet, workloadPods } from "./pods";
import { LabelIndex } from "../../../lib/label-selectors";
import { declaredService, type Service } from "./services";

export interface RenderedRelease extends PlannedRelease, Rendering {}

const keyOf = (...parts: unknown[]): string => parts.join("/");

/** Everything that a stack puts in its cluster: the charts' objects, the program's own, and what the operator makes of them. */
export class RenderedStack {
  readonly objects: StackObject[];
  /** Those with no replicas too. */
  readonly pods: PodSet[];
  readonly services: Service[];
  readonly files: ConfigFile[];
  readonly allProcesses: Process[];

  private readonly byKind: Map<string, StackObject[]>;
  private readonly byName: Map<string, StackObject[]>;
  private readonly servicesByName: Map<string, Service[]>;
  private readonly filesByOwner: Map<string, ConfigFile[]>;
  private readonly running: LabelIndex<PodSet>;

  constructor(
    readonly plan: Plan,
    readonly releases: RenderedRelease[],
    /** Objects that the plan does not hold: those of manifest files, or of the stack that a team deploys beside. */
    readonly more: StackObject[] = [],
  ) {
    this.objects = [
      ...releases.flatMap(({ objects, urn, name, namespace }) =>
        objects.map((body) => stackObject(body, { urn, release: name, namespace })),
      ),
      ...plan.resources
        .filter((resource) => !isHelm(resource))
        .flatMap((resource) => objectsOf(resource).map(({ object }) => stackObject(object, resource))),
      ...more,
    ];
    this.byKind = groupBy(this.objects, ({ kind }) => kind);
    this.byName = groupBy(this.objects, ({ kind, namespace, name }) => keyOf(kind, namespace, name));

    this.pods = this.allPods();
    this.running = new LabelIndex(this.pods.filter(({ replicas }) => replicas > 0));
    this.services = this.objects.flatMap((object) => [...declaredService(object), ...operatedService(object)]);
    this.servicesByName = groupBy(this.services, ({ namespace, name }) => keyOf(namespace, name));
    this.files = this.objects.flatMap(configFiles);
    this.filesByOwner = groupBy(this.files, ({ owner }) => keyOf(owner.kind, owner.namespace, owner.name));
    this.allProcesses = this.pods.flatMap((pods) => (pods.replicas > 0 ? processesOf(pods, this.filesOf) : []));
  }

  with(others: StackObject[]): RenderedStack {
    return others.length === 0 ? this : new RenderedStack(this.plan, this.releases, [...this.more, ...others]);
  }

  ofKind(...kinds: string[]): StackObject[] {
    return kinds.flatMap((kind) => this.byKind.get(kind) ?? []);
  }

  /** For an object that belongs to no namespace, `namespace` is empty. */
  find(kind: string, namespace: string, name: string): StackObject | undefined {
    return this.byName.get(keyOf(kind, namespace, name))?.[0];
  }

  service(namespace: string, name: string): Service | undefined {
    return this.servicesByName.get(keyOf(namespace, name))?.[0];
  }

  /** The running pods that a LabelSelector selects, in one namespace or in all. */
  selectPods(selector: unknown, namespace?: string): PodSet[] {
    return this.running.select(selector).filter((pods) => namespace === undefined || pods.namespace === namespace);
  }

  podsBehind({ selector, namespace }: Service): PodSet[] {
    return Object.keys(selector).length > 0 ? this.selectPods({ matchLabels: selector }, namespace) : [];
  }

  readonly filesOf = (kind: "ConfigMap" | "Secret", namespace: string, name: string): ConfigFile[] =>
    this.filesByOwner.get(keyOf(kind, namespace, name)) ?? [];

  /** The files that any container of these pods has mounted. */
  mountedBy(pods: PodSet): ConfigFile[] {
    return containersOf(pods).flatMap((container) => [...mountedFiles(pods, container, this.filesOf).values()]);
  }

  /** With the label that Kubernetes adds. */
  namespaceLabels(name: string): Labels {
    return {
      ...labelsAt(this.find("Namespace", "", name)?.body, ["metadata", "labels"]),
      "kubernetes.io/metadata.name": name,
    };
  }

  /** The class that provisions a claim, if the stack holds it. */
  classOf(claim: unknown): StackObject | undefined {
    const name = textAt(claim, ["spec", "storageClassName"]);
    if (name !== undefined) return this.find("StorageClass", "", name);
    return this.ofKind("StorageClass").find(({ body }) => isDefaultClass(body));
  }

  /** The running containers of a program, each with its configuration. */
  processes(program: ProgramName): Process[] {
    return this.allProcesses.filter((process) => process.program === program);
  }

  private allPods(): PodSet[] {
    const minimums = new Map(
      this.ofKind("HorizontalPodAutoscaler").map((scaler) => [
        keyOf(...scaleTargetOf(scaler)),
        numberOr(read(scaler.body, ["spec", "minReplicas"]), 1),
      ]),
    );
    const declared = this.objects.flatMap((object) =>
      workloadPods(object, minimums.get(keyOf(object.kind, object.namespace, object.name))),
    );
    const operator = declared.find(isOperator);
    return [...declared, ...this.objects.flatMap((object) => operatedPods(object, operator))];
  }
}
