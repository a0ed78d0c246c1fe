export const TRACE = "4bf92f3577b34da6a3ce929d0e0e4736";
export const SPAN = "00f067aa0ba902b7";
const OTHER = "b7ad6b716920333a";

/** A line, its level, and whether it carries TRACE and SPAN. */
export const LINES: [line: string, level?: string, ids?: boolean][] = [
  ...["trace", "debug", "info", "warn", "error", "fatal"].map((level, index): [string, string] => [
    `{"level":${(index + 1) * 10},"time":1766296800000,"pid":1,"msg":"pino"}`,
    level,
  ]),
  [`{"level":50,"trace_id":"${TRACE}","span_id":"${SPAN}","msg":"pino"}`, "error", true],
  [`{"message":"winston","level":"verbose","traceId":"${TRACE}","spanId":"${SPAN}"}`, "debug", true],
  [`{"level":"dpanic","ts":1766296800.1,"msg":"zap","traceID":"${TRACE}","spanID":"${SPAN}"}`, "error", true],
  [`{"event": "structlog", "trace_id": "${TRACE}", "span_id": "${SPAN}", "level": "critical"}`, "fatal", true],
  [`{"@version":"1","level":"WARN","level_value":30000,"mdc":{"traceId":"${TRACE}","spanId":"${SPAN}"}}`, "warn", true],
  [`{"log.level":"INFO","trace.id":"${TRACE.toUpperCase()}","span.id":"${SPAN}"}`, "info", true],
  [`{"log":{"level":"error"},"message":"nested ECS"}`, "error"],
  [`{"severity":"WARNING","message":"cloud"}`, "warn"],
  [`{"player":{"level":10},"level":"error"}`, "error"],
  [`{"req":{"id":1},"level":40}`, "warn"],
  [`{"player":{"level":50},"msg":"no level of its own"}`],
  [`{"level":"gold","msg":"not a level"}`],
  [`{"msg":"got \\"level\\":\\"error\\" and level=error","level":"info"}`, "info"],
  [`{"level":"info","parent_span_id":"${OTHER}","trace_id":"${TRACE}","span_id":"${SPAN}"}`, "info", true],
  [`{"level":"info","trace_id":"not-hex","span_id":""}`, "info"],
  [`{"level":"info","trace_id":"${TRACE}ff"}`, "info"],
  [`time="2026-12-21T06:00:00Z" level=warning msg="logrus" trace_id=${TRACE} span_id=${SPAN}`, "warn", true],
  [`msg="set level=debug for \\"a b\\"" lvl=ERROR traceID="${TRACE}" spanID="${SPAN}"`, "error", true],
  [`msg="only quotes level=error"`],
  [`2026-12-21 06:00:00.123 [main] ERROR c.e.Orders - failed [traceId=${TRACE}, spanId=${SPAN}]`, "error", true],
  ["WARNING:root:python", "warn"],
  [" INFO padded level", "info"],
  ['{"level":"error","msg":"cut sho', "error"],
  ['{"a":{"level": broken'],
  ["plain, with no error in it "],
  ["héllo 世界"],
  ...["goroutine leak found", "created by admin", "Caused a retry", "The end", "g", "main() started"].map(
    (line): [string] => [line],
  ),
  ["app.start() took 3 ms"],
  ["Error: connection refused"],
  ["[signal] reloading"],
];

export const STACK_TRACES = {
  java: [
    'Exception in thread "main" java.lang.IllegalStateException: boom',
    "\tat com.example.Orders.place(Orders.java:42)",
    "Caused by: java.io.IOException: closed",
    "\tat com.example.Db.read(Db.java:7)",
    "\t... 12 more",
  ],
  python: [
    "Traceback (most recent call last):",
    '  File "/app/main.py", line 3, in <module>',
    "    order()",
    "shop.errors.StockError: none left",
  ],
  node: [
    "TypeError: Cannot read properties of undefined",
    "    at place (/app/orders.js:3:9)",
    "    at main (/app/index.js:1:1) {",
    "  code: 'E_ORDER'",
    "}",
  ],
  go: [
    "panic: runtime error: invalid memory address or nil pointer dereference",
    "[signal SIGSEGV: segmentation violation code=0x1 addr=0x0 pc=0x47e0a1]",
    "",
    "goroutine 18 [running]:",
    "panic({0x4a1b20?, 0x55d0f0?})",
    "\t/usr/local/go/src/runtime/panic.go:785 +0x132",
    "github.com/acme/go-shop/orders.(*Store).Place(0x0, {0x4b, 0x2})",
    "\t/src/orders/store.go:31 +0x21",
    "main.run[...]()",
    "\t/src/main.go:9 +0x1d",
    "created by net/http.(*Server).Serve in goroutine 1",
    "\t/usr/local/go/src/net/http/server.go:3360 +0x485",
  ],
};
