import { isDeepStrictEqual } from "node:util";
import { CHARTS } from "../../components/charts";
import { formatPath, leaves, type Values } from "../../components/support/values";
import { effectiveLokiConfig, effectiveTempoConfig } from "../../policy/effective";
import { type PlannedRelease, releasesOf } from "../helm/releases";
import { holdersOf } from "./disks/charts";
import { diskHazards } from "./disks/hazards";
import { at } from "./disks/holder";
import { shown } from "./infrastructure";
import { schemaHazards } from "./loki-schema";
import type { Baseline } from "./saved-plan";
import { kafkaHazards, tempoModeHazard } from "./tempo";
import type { Hazard } from "./types";

const TEMPO: string[] = [CHARTS.tempo.chart, CHARTS.tempoDistributed.chart];
const STORES: string[] = [CHARTS.loki.chart, ...TEMPO, CHARTS.kubePrometheusStack.chart];

const LOCATION_KEY = /^(bucket(names|_name)?|container_name|backend|endpoint|(key_|storage_|path_key_)?prefix)$/;

/** The sections of a store's configuration that say where its objects are. */
function storageSections({ chart, values }: PlannedRelease): Values {
  if (TEMPO.includes(chart)) return { storage: effectiveTempoConfig(values, chart).storage };
  if (chart !== CHARTS.loki.chart) return {};
  const config = effectiveLokiConfig(values);
  return { common: { storage: at(config, "common.storage") }, storage_config: config.storage_config };
}

/** Every AWS endpoint leads to the same buckets. */
const isAws = (value: unknown): boolean => /\.amazonaws\.(com|com\.cn|eu)(:\d+)?\/?$/.test(shown(value));

function location(release: PlannedRelease): Values {
  return Object.fromEntries(
    [...leaves(storageSections(release))]
      .filter(([path, value]) => LOCATION_KEY.test(String(path.at(-1))) && value && !isAws(value))
      .filter(([path]) => !path.some((key) => String(key).includes("cache")))
      .map(([path, value]) => [formatPath(path), value]),
  );
}

function moved(old: PlannedRelease, now: PlannedRelease): Hazard[] {
  const [was, is] = [location(old), location(now)];
  // Restating a bucket by another route moves nothing.
  const places = (settings: Values): Set<unknown> => new Set(Object.values(settings));
  if (places(was).size === 0 || isDeepStrictEqual(places(was), places(is))) return [];
  const key = Object.keys({ ...was, ...is }).find((candidate) => was[candidate] !== is[candidate]) ?? "";
  return [
    {
      kind: "store",
      urn: old.urn,
      message: `${old.name} is pointed at other storage: ${key} changes from ${shown(was[key])} to ${shown(is[key])}. What it has stored so far can no longer be read.`,
      fix: "Restore the old value, or copy the objects there with `aws s3 sync` and give the store's role access first.",
    },
  ];
}

function replacement(old: PlannedRelease, now: PlannedRelease | undefined): string | undefined {
  if (!now) return "is removed";
  if (now.urn !== old.urn) return "is replaced, since its URN changes";
  const key = (["name", "namespace", "chart"] as const).find((field) => old[field] !== now[field]);
  return key && `is replaced, since its ${key} changes from ${old[key]} to ${now[key]}`;
}

const holdsData = (release: PlannedRelease): boolean =>
  STORES.includes(release.chart) || holdersOf(release).some((holder) => holder.claims.length > 0 && !holder.disposable);

/** What the change does to the data that Helm releases hold, on disks and in buckets. */
export function storeHazards(before: Baseline, after: Baseline, today: Date): Hazard[] {
  const releases = releasesOf(after.resources);
  return releasesOf(before.resources).flatMap((old): Hazard[] => {
    const now = releases.find(({ urn }) => urn === old.urn) ?? releases.find(({ name }) => name === old.name);
    if (now && old.chart !== now.chart && TEMPO.includes(old.chart) && TEMPO.includes(now.chart))
      return [tempoModeHazard(old), ...moved(old, now)];
    const fate = replacement(old, now);
    if (now && !fate) {
      const schema = old.chart === CHARTS.loki.chart ? schemaHazards(old, now, today) : [];
      const kafka = old.chart === CHARTS.tempoDistributed.chart ? kafkaHazards(old, now) : [];
      return [...moved(old, now), ...schema, ...kafka, ...diskHazards(old, now)];
    }
    if (!holdsData(old)) return [];
    const message = `Release ${old.name} ${fate}. Its disks are deleted or abandoned, with whatever is only on them.`;
    const fix =
      "Keep its name and namespace, and give a resource that moved in the code an alias. Otherwise stop what writes to it, let it flush, and snapshot its volumes first.";
    return [{ kind: "store", urn: old.urn, message, fix }];
  });
}
