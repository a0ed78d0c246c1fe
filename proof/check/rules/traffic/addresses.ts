import { type Check, error, warning } from "../../../part-api/check/rule";
import { subject } from "../../../part-api/check/flow";
import { formProblems } from "./forms";
import { listenerProblems } from "./listeners";
import { loopbackProblems } from "./loopback";
import { routesOf } from "./routes";
import { sdkProblems } from "./sdks";

/**
 * Every in-cluster address is a Service and port with pods behind it. Not judged: an address built from a variable whose value is not written out, one
 * in a file that no pod uses, and the routes inside Loki's gateway.
 */
export const addresses: Check = {
  name: "addresses",
  *run(context) {
    for (const end of routesOf(context))
      if ("cause" in end) {
        const { flow, cause, fix, unsure, absent } = end;
        yield {
          ...(unsure || flow.address.doubtful ? warning : error)(flow.source, `${subject(flow)} ${cause}.`, fix),
          absent,
        };
      }
    yield* formProblems(context);
    yield* listenerProblems(context.stack);
    yield* loopbackProblems(context);
    yield* sdkProblems(context.stack);
  },
};
