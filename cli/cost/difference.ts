import type { Cost, CostLine } from "../plan/types";
import { hundredths } from "./charge";

type SavedLine = Pick<CostLine, "item" | "quantity" | "monthlyUsd"> & { id?: string };

/** The cost in a saved plan. Plans from before there was an estimate have a null total. */
export interface SavedCost {
  monthlyUsd: number | null;
  lines: SavedLine[];
}

export interface CostChange {
  /** Null where the saved plan has no estimate. */
  beforeUsd: number | null;
  afterUsd: number;
  /** Null where it is unknown: there is no earlier estimate, or an unpriced line changes. */
  differenceUsd: number | null;
  /** A side is 0 where it lacks the line, and null where the line is unpriced. */
  lines: { item: string; beforeUsd: number | null; afterUsd: number | null }[];
}

const byId = (lines: SavedLine[]): Map<string, SavedLine> => new Map(lines.map((line) => [line.id ?? line.item, line]));

export function costChange(saved: SavedCost | undefined, cost: Cost): CostChange {
  const [beforeUsd, afterUsd] = [saved?.monthlyUsd ?? null, cost.monthlyUsd];
  if (!saved || beforeUsd === null) return { beforeUsd, afterUsd, differenceUsd: null, lines: [] };
  const [old, now] = [byId(saved.lines), byId(cost.lines)];
  const lines = [...new Map([...old, ...now])].flatMap(([id, { item }]) => {
    const [was, is] = [old.get(id), now.get(id)];
    const sameThing = was?.item === is?.item && was?.quantity === is?.quantity;
    if (was?.monthlyUsd === is?.monthlyUsd && (is?.monthlyUsd !== null || sameThing)) return [];
    return [{ item, beforeUsd: was ? was.monthlyUsd : 0, afterUsd: is ? is.monthlyUsd : 0 }];
  });
  const known = lines.every((line) => line.beforeUsd !== null && line.afterUsd !== null);
  return { beforeUsd, afterUsd, differenceUsd: known ? hundredths(afterUsd - beforeUsd) : null, lines };
}
