// The names that are read from Thanos's source, held against what the real program serves.
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { metricNamed, strayOf } from "../../../proof/check/rules/queries/catalog";
import { tempFolder } from "../../support/files";
import { scrapedIn } from "../../tools/metric-catalog";
import { skippingCharts } from "../support/charts";
import { freePort, startServer, stopAll } from "../support/processes";
import { program } from "../support/programs";

afterAll(stopAll);

test.skipIf(skippingCharts).each(["query", "store", "compact"])(
  "no metric of thanos %s is unknown",
  async (command) => {
    const folder = tempFolder();
    const bucket = JSON.stringify({ type: "FILESYSTEM", config: { directory: join(folder, "bucket") } });
    const address = `127.0.0.1:${await freePort()}`;
    const args = [
      command,
      `--http-address=${address}`,
      command === "compact" ? "--wait" : `--grpc-address=127.0.0.1:${await freePort()}`,
      ...(command === "query" ? [] : [`--objstore.config=${bucket}`, `--data-dir=${join(folder, "data")}`]),
    ];
    await startServer(program("thanos"), args, `http://${address}/-/ready`);
    const served = [...scrapedIn(await (await fetch(`http://${address}/metrics`)).text())];
    expect(served.filter(({ name }) => name.startsWith("thanos_")).length).toBeGreaterThan(10);
    const isMisjudged = ({ name, type }: (typeof served)[number]) => {
      const known = metricNamed(name);
      return known ? ![type, "unknown"].includes(known.type) : strayOf(name);
    };
    expect(served.filter(isMisjudged)).toEqual([]);
  },
);
