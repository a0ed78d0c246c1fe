const selector = { matchLabels: { app: "a" } };
const pod = { containers: [{ name: "a", image: "a" }], nodeSelector: { pool: "none" } };
const template = { metadata: { labels: { app: "a", more: "b" } }, spec: pod };
const workload = { spec: { selector, template } };
const narrower = { spec: { selector: { matchLabels: { more: "b" } } } };
const otherImage = { containers: [{ name: "a", image: "b" }] };
const newPods = { spec: { template: { spec: otherImage } } };
const storage = (size: string) => ({ resources: { requests: { storage: size } } });
const claim = { accessModes: ["ReadWriteOnce"], storageClassName: "none", ...storage("2Gi") };
const claims = (size: string) => ({
  volumeClaimTemplates: [{ metadata: { name: "a" }, spec: { ...claim, ...storage(size) } }],
});
const ports = [{ port: 80 }];
const binding = { roleRef: { kind: "ClusterRole", name: "none" } };
const bindingChanges = [{ roleRef: { name: "other" } }, { subjects: [{ kind: "User", name: "a" }] }];
const data = { data: { a: "YQ==" } };
const dataChanges = [{ data: { a: "Yg==" } }, { immutable: false }];
const spec = (...changes: object[]) => changes.map((change) => ({ spec: change }));

/** An object's API version, kind and body, and merge patches of it, of which the API server refuses some. */
export const UPDATES: [string, string, object, object[]][] = [
  ...["Deployment", "DaemonSet", "ReplicaSet"].map((kind): [string, string, object, object[]] => [
    "apps/v1",
    kind,
    workload,
    [narrower, newPods],
  ]),
  [
    "apps/v1",
    "StatefulSet",
    { spec: { ...workload.spec, replicas: 0, serviceName: "a", ...claims("1Gi") } },
    [
      narrower,
      newPods,
      ...spec(
        { serviceName: "b" },
        { podManagementPolicy: "Parallel" },
        { podManagementPolicy: "OrderedReady" },
        claims("2Gi"),
        claims("1024Mi"),
        { revisionHistoryLimit: 1 },
      ),
    ],
  ],
  [
    "batch/v1",
    "Job",
    { spec: { template: { spec: { ...pod, restartPolicy: "Never" } } } },
    [
      newPods,
      ...spec(
        { completions: 2 },
        { completions: 1 },
        { parallelism: 2 },
        { completionMode: "Indexed" },
        { managedBy: "a.invalid/b" },
        { backoffLimit: 1 },
      ),
    ],
  ],
  [
    "v1",
    "Pod",
    { spec: { ...pod, automountServiceAccountToken: false } },
    spec({ hostname: "a" }, { activeDeadlineSeconds: 9 }),
  ],
  ["v1", "Service", { spec: { ports } }, spec({ clusterIP: "None" }, { type: "NodePort" }, { ports: [{ port: 81 }] })],
  [
    "v1",
    "Service",
    { spec: { ports, clusterIP: "None" } },
    spec({ clusterIP: null }, { clusterIP: null, type: "NodePort" }),
  ],
  [
    "v1",
    "Service",
    { spec: { ports, type: "LoadBalancer" } },
    spec({ loadBalancerClass: "a.invalid/b" }, { type: "NodePort" }),
  ],
  ["rbac.authorization.k8s.io/v1", "RoleBinding", binding, bindingChanges],
  ["rbac.authorization.k8s.io/v1", "ClusterRoleBinding", binding, bindingChanges],
  ["v1", "Secret", data, [{ type: "a.invalid/b" }, { type: "Opaque" }, ...dataChanges]],
  ["v1", "Secret", { ...data, immutable: true }, dataChanges],
  ["v1", "ConfigMap", data, [{ immutable: true }, ...dataChanges]],
  ["v1", "ConfigMap", { ...data, immutable: true }, dataChanges],
  [
    "v1",
    "PersistentVolumeClaim",
    { spec: claim },
    spec(
      { storageClassName: "b" },
      { accessModes: ["ReadWriteMany"] },
      { volumeMode: "Block" },
      { volumeMode: "Filesystem" },
      { selector },
      storage("1Gi"),
    ),
  ],
  [
    "v1",
    "PersistentVolume",
    { spec: { accessModes: claim.accessModes, capacity: { storage: "1Gi" }, csi: { driver: "a", volumeHandle: "a" } } },
    spec({ csi: { volumeHandle: "b" } }, { volumeMode: "Block" }, { capacity: { storage: "2Gi" } }),
  ],
  [
    "v1",
    "ResourceQuota",
    { spec: { scopes: ["Terminating"] } },
    spec({ scopes: ["BestEffort"] }, { hard: { pods: "9" } }),
  ],
  [
    "storage.k8s.io/v1",
    "StorageClass",
    { provisioner: "a" },
    [
      { provisioner: "b" },
      { parameters: { a: "b" } },
      { reclaimPolicy: "Retain" },
      { reclaimPolicy: "Delete" },
      { volumeBindingMode: "WaitForFirstConsumer" },
      { allowVolumeExpansion: true },
    ],
  ],
  [
    "storage.k8s.io/v1",
    "VolumeAttributesClass",
    { driverName: "a", parameters: { a: "b" } },
    [{ driverName: "b" }, { parameters: { a: "c" } }],
  ],
  [
    "storage.k8s.io/v1",
    "CSIDriver",
    { spec: {} },
    spec(
      { attachRequired: false },
      { attachRequired: true },
      { volumeLifecycleModes: ["Ephemeral"] },
      { podInfoOnMount: true },
    ),
  ],
  [
    "scheduling.k8s.io/v1",
    "PriorityClass",
    { value: 1 },
    [{ value: 2 }, { preemptionPolicy: "Never" }, { description: "a" }],
  ],
  [
    "networking.k8s.io/v1",
    "IngressClass",
    { spec: { controller: "a.invalid/a" } },
    spec({ controller: "a.invalid/b" }),
  ],
  ["node.k8s.io/v1", "RuntimeClass", { handler: "a" }, [{ handler: "b" }]],
  ["discovery.k8s.io/v1", "EndpointSlice", { addressType: "IPv4", endpoints: [] }, [{ addressType: "IPv6" }]],
];
