import type { Check } from "../../part-api/check/rule";
import { dataSources } from "../../parts/grafana/data-sources";
import { autoscaling } from "./autoscaling";
import { configs } from "./configs";
import { eks } from "./eks";
import { flags } from "./flags";
import { identity } from "./identity";
import { mirrors } from "./mirrors";
import { monitors } from "./monitors";
import { operator } from "./operator";
import { overrides } from "./overrides";
import { ownership } from "./ownership";
import { permissions } from "./permissions";
import { policies } from "./policies";
import { queries } from "./queries";
import { references } from "./references";
import { daemonSets, disruption, memory, scheduling } from "./scheduling";
import { schemas } from "./schemas";
import { stores } from "./stores";
import { addresses, exposure, networkPolicies, paths, receivers } from "./traffic";
import { workloads } from "./workloads";

/** In the order of their findings: what was mistyped comes before what it broke. */
export const CHECKS: Check[] = [
  overrides,
  schemas,
  operator,
  flags,
  configs,
  stores,
  ownership,
  references,
  addresses,
  dataSources,
  receivers,
  paths,
  monitors,
  networkPolicies,
  exposure,
  permissions,
  identity,
  scheduling,
  daemonSets,
  memory,
  disruption,
  workloads,
  queries,
  autoscaling,
  eks,
  mirrors,
  policies,
];
