const { setTimeout: sleep } = require("node:timers/promises");
const { serve } = require("./server");

const SLOW_MS = 1200;

serve("/stock", [200, 500], async (query) => {
  const simulate = query.get("simulate");
  await sleep(simulate === "slow" ? SLOW_MS : 5 + Math.random() * 40);
  if (simulate === "error") return { status: 500, body: { error: "A simulated failure" } };
  return { status: 200, body: { in_stock: true } };
});
