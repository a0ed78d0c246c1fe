import { listOf, mapAt, mapsIn, parseJson } from "../../lib/tree";
import { isMap, leaves, type Path, type Values } from "../../lib/values";
import type { Resource } from "../model/types";

export const isAws = ({ type }: Resource): boolean => /^aws(-native)?:/.test(type);

export const texts = (value: unknown): string[] => listOf(value).filter((item) => typeof item === "string");

const parsed = (text: unknown): unknown =>
  typeof text === "string" && text.includes("Statement") ? parseJson(text) : undefined;

/** The Allow statements of every policy document in a resource's inputs, whether it is JSON text or a map. */
export function* allowStatements({ inputs }: Resource): Generator<[Path, Values]> {
  const documents = [...mapsIn(inputs), ...[...leaves(inputs)].map(([path, leaf]) => [path, parsed(leaf)] as const)];
  for (const [path, document] of documents) {
    if (!isMap(document)) continue;
    for (const [index, statement] of listOf(document.Statement).entries()) {
      if (isMap(statement) && statement.Effect !== "Deny") yield [[...path, "Statement", index], statement];
    }
  }
}

/** Whether a CIDR block is too wide to count as a source range. Two /1 blocks are the whole internet too. */
export const isWideRange = (cidr: string): boolean => /\/[0-7]$/.test(cidr.trim());

const NARROWING_KEYS =
  /^(aws:(Source(Arn|Vpce?|Account|Owner|Ip|OrgID|OrgPaths)|Principal(OrgID|OrgPaths|Arn|Account)|userid)|s3:DataAccessPoint(Arn|Account)|kms:CallerAccount)$/i;

/** Negated operators, and those that pass when the key is absent, keep nobody out. */
function narrowsCallers(statement: Values): boolean {
  const fixed = (value: string): boolean => !isWideRange(value) && !/^(arn:[^:]*:[^:]*)?[*:/]*$/.test(value);
  return Object.keys(mapAt(statement, ["Condition"]))
    .filter((operator) => !/Not|IfExists|Null|ForAllValues/.test(operator))
    .flatMap((operator) => Object.entries(mapAt(statement, ["Condition", operator])))
    .some(([key, values]) => NARROWING_KEYS.test(key) && texts(values).every(fixed));
}

/** Whether an Allow statement lets in callers from any AWS account, or none. */
export function allowsAnyone(statement: Values): boolean {
  const anyone = "NotPrincipal" in statement || [...leaves(statement.Principal)].some(([, name]) => name === "*");
  return anyone && !narrowsCallers(statement);
}
