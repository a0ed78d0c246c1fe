import type { ChartSource } from "../helm/locate";
import { type TestReport, type TestRequest, testRules } from "../rule-tests/run";
import { planFound, type RunChoice } from "./plan";
import { renderedStackOf } from "./rendered";
import { findStack, type StackChoice } from "./stack-location";

type Request = TestRequest & StackChoice & RunChoice & { charts?: ChartSource; progress?(step: string): void };

/** `test --stack`, from the stack file to the report. */
export const testStack = (request: Request): Promise<TestReport> =>
  testRules(request, async () => {
    const { plan } = await planFound(findStack(request), request);
    return renderedStackOf(plan, request.charts, request.progress);
  });
