/** The source of grafana/dashboards. `npm run dashboards` writes the files. */
import { cluster } from "./cluster.js";
import { annotation, dashboard, graph, many, one, rate, repeated, stat, style, timeline } from "./parts.js";
import type { Dashboard, Defaults, Graph, Override, Panel, Variable } from "./types.js";

const RUN = 'run="$run"';
const ONE_ESTIMATOR = `${RUN}, estimator="$estimator"`;
const ESTIMATORS = `${RUN}, estimator=~"$estimator"`;
const PARAMETERS = `${ONE_ESTIMATOR}, parameter=~"$parameter"`;
const LOG_SCALE: Defaults<Graph> = {
  unit: "sci",
  decimals: 1,
  custom: { scaleDistribution: { type: "log", log: 10 } },
};

/** The most recently seen run comes first, and so is the default. */
const run: Variable = {
  ...one("run", "query_result(sort_desc(max by (run) (max_over_time(timestamp(marketloop_tick)[$__range:2s]))))"),
  regex: '/run="([^"]+)"/',
  sort: 0,
};
const estimatorNames = `label_values(marketloop_estimator_status{${RUN}}, estimator)`;
/** Grafana takes the first estimator when the run has none of this name. */
const estimator: Variable = {
  ...one("estimator", estimatorNames),
  current: { text: "structural", value: "structural" },
};
const parameter = many("parameter", `label_values(marketloop_parameter_estimate{${ONE_ESTIMATOR}}, parameter)`);

/** The counter's exact rise in each step. `increase` would extrapolate, and miss a rise between two windows. */
const counted = `marketloop_interventions_total{${RUN}}`;
export const interventions = annotation(
  "Interventions",
  "purple",
  "{{kind}}",
  `last_over_time(${counted}[$__interval]) - (${counted} offset $__interval or min_over_time(${counted}[$__interval])) > 0`,
);

const regimeStart = `marketloop_estimator_regime_start_tick{${ONE_ESTIMATOR}}`;
const newRegime = `${regimeStart} != ${regimeStart} offset $__interval`;
export const regimes = annotation("Regimes", "green", "{{estimator}} starts a new regime", newRegime);

/** Leaves out each regime's first point, so that no line or band is joined across its start. */
function byRegime(queries: Record<string, string>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(queries).map(([legend, expr]) => [
      legend,
      legend === "truth" ? expr : `${expr} unless on (run, estimator) (${newRegime})`,
    ]),
  );
}

/** The JVM's and the Kafka clients' meters have no run label, so they are tied to the run by where and when it was seen. */
function ofRun(expr: string): string {
  return `${expr} and on (job, instance) marketloop_tick{${RUN}}`;
}

function total(expr: string): string {
  return `sum by (job, instance) (${expr})`;
}

function band(name: string, color: string, opacity: number, lineWidth = 0): Override[] {
  const bare = { id: "custom.showPoints", value: "never" } as const;
  const edge = { id: "custom.lineWidth", value: lineWidth } as const;
  return [
    style(
      `${name}, high`,
      color,
      bare,
      edge,
      { id: "custom.fillBelowTo", value: `${name}, low` },
      { id: "custom.fillOpacity", value: opacity },
    ),
    style(`${name}, low`, color, bare, edge),
  ];
}

const TRUTH = style(
  "truth",
  "orange",
  { id: "custom.lineStyle", value: { fill: "dash", dash: [8, 6] } },
  { id: "custom.lineInterpolation", value: "stepAfter" },
);

const STATUSES = [
  { text: "waiting", color: "gray" },
  { text: "converged", color: "green" },
  { text: "not-converged", color: "red" },
  { text: "not-identified", color: "orange" },
];
const statusCode = STATUSES.map(
  ({ text }, code) => `(marketloop_estimator_status{${RUN}, status="${text}"} == 1) * ${code}`,
).join(" or ");

const convergence = dashboard(
  "Convergence",
  [run, estimator, parameter],
  [interventions, regimes],
  [
    [
      timeline(
        "Status",
        "Each estimator's status. Trust an estimate only while it is converged.",
        { "{{estimator}}": `max without (status) (${statusCode})` },
        STATUSES,
      ),
      timeline(
        "Change alarm",
        "Whether recent ticks disagree with earlier ones. The estimator then starts a new regime, unless it has changes: ignore.",
        { "{{estimator}}": `max_over_time(marketloop_estimator_change_alarm{${RUN}}[$__interval])` },
        [
          { text: "quiet", color: "green" },
          { text: "changed", color: "red" },
        ],
      ),
      stat(
        "Regime of $estimator",
        "It starts a new one at a set of a parameter that it estimates, and at its change alarm.",
        `marketloop_estimator_regime{${ONE_ESTIMATOR}}`,
        {},
      ),
      stat("Since tick", "Where the current regime began. An alarm dates it back, before its mark.", regimeStart, {
        unit: "locale",
      }),
    ],
    "Estimates of $estimator",
    [
      repeated(
        "parameter",
        graph(
          "$parameter",
          "The 95% interval holds at one tick chosen beforehand. The confidence sequence holds at all ticks at once, so it is the one to watch. Both assume that the model is right and that the truth stood still, so they begin anew with each regime.",
          byRegime({
            estimate: `marketloop_parameter_estimate{${PARAMETERS}}`,
            truth: `marketloop_parameter_truth{${PARAMETERS}}`,
            "95% interval, low": `marketloop_parameter_lower{${PARAMETERS}}`,
            "95% interval, high": `marketloop_parameter_upper{${PARAMETERS}}`,
            "sequence, low": `marketloop_parameter_sequence_lower{${PARAMETERS}}`,
            "sequence, high": `marketloop_parameter_sequence_upper{${PARAMETERS}}`,
          }),
          { decimals: 4 },
          [
            style("estimate", "blue", { id: "custom.lineWidth", value: 2 }),
            TRUTH,
            ...band("95% interval", "blue", 25),
            ...band("sequence", "gray", 15),
          ],
        ),
      ),
    ],
    "Progress of $estimator",
    [
      graph(
        "Absolute error",
        "The distance from each estimate to the truth at that estimate's tick. A log scale leaves out zeros.",
        { "{{parameter}}": `abs(marketloop_parameter_error{${PARAMETERS}}) > 0` },
        LOG_SCALE,
      ),
      graph(
        "Step size",
        "How far each estimate moved in its last update. A log scale leaves out zeros.",
        { "{{parameter}}": `marketloop_parameter_step{${PARAMETERS}} > 0` },
        LOG_SCALE,
      ),
      graph(
        "Gradient norm",
        "The length of the next Newton step, in standard errors. For an approximate estimate it is that of the last update, which does not fall to zero.",
        { "{{estimator}}": `marketloop_estimator_gradient_norm{${ONE_ESTIMATOR}} > 0` },
        LOG_SCALE,
      ),
    ],
  ],
);

const WITH_SETS = "max by (run) (max_over_time(timestamp(marketloop_parameter_set_low)[$__range:2s]))";
const FINAL = "In ranks, the confidence set comes only with the final fit, which may never be scraped.";

const sets = dashboard(
  "Sets",
  [
    { ...run, query: `query_result(sort_desc(${WITH_SETS}))` },
    one("estimator", `label_values(marketloop_parameter_set_low{${RUN}}, estimator)`),
    parameter,
  ],
  [interventions, regimes],
  [
    [
      timeline(
        "Truth in the set",
        "Whether the truth lies between each parameter's ends. An estimated set leaves out sampling error, so it may miss.",
        {
          "{{parameter}}": `marketloop_parameter_set_holds_truth{${PARAMETERS}} >= 0`,
          "{{parameter}}, 95% confidence set": `marketloop_parameter_confidence_holds_truth{${PARAMETERS}}`,
        },
        [
          { text: "outside", color: "orange" },
          { text: "inside", color: "green" },
        ],
      ),
      graph(
        "Width",
        `The distance between each parameter's ends. It levels off at the identified set's width, not at zero. An unbounded set is not drawn. ${FINAL}`,
        {
          "{{parameter}}": `marketloop_parameter_set_width{${PARAMETERS}}`,
          "{{parameter}}, 95% confidence set": `marketloop_parameter_confidence_width{${PARAMETERS}}`,
        },
        { decimals: 4 },
      ),
      graph(
        "Search",
        "How far a fit has come, once it has lasted a second. It is 0 at other times.",
        { "{{estimator}}": `marketloop_estimator_search_progress{${ONE_ESTIMATOR}}` },
        { unit: "percentunit", min: 0, max: 1 },
      ),
    ],
    "Sets of $estimator",
    [
      repeated(
        "parameter",
        graph(
          "$parameter",
          `The estimated set stands still between refits. An unbounded side is not drawn. ${FINAL}`,
          byRegime({
            "set, low": `marketloop_parameter_set_low{${PARAMETERS}}`,
            "set, high": `marketloop_parameter_set_high{${PARAMETERS}}`,
            "95% confidence set, low": `marketloop_parameter_lower{${PARAMETERS}}`,
            "95% confidence set, high": `marketloop_parameter_upper{${PARAMETERS}}`,
            truth: `marketloop_parameter_truth{${PARAMETERS}}`,
          }),
          { decimals: 4 },
          [TRUTH, ...band("set", "blue", 35, 1), ...band("95% confidence set", "gray", 15, 1)],
        ),
      ),
    ],
  ],
);

const SAMPLED = "Each point is one tick's mean over markets; the ticks between points are not drawn.";

function outcomes(title: string, meaning: string, names: Record<string, string>, unit = "none"): Panel {
  const queries = Object.entries(names).map(([legend, name]) => [
    legend,
    `marketloop_outcome{${RUN}, outcome="${name}"}`,
  ]);
  return graph(title, `${meaning} ${SAMPLED}`, Object.fromEntries(queries), {
    unit,
    noValue: "No such outcome in this run and time range",
  });
}

const market = dashboard(
  "Market",
  [run, estimator, parameter, many("outcome", `label_values(marketloop_outcome{${RUN}}, outcome)`)],
  [
    interventions,
    regimes,
    {
      ...annotation(
        "Change alarms",
        "red",
        "{{estimator}} finds a change",
        `max_over_time(marketloop_estimator_change_alarm{${RUN}}[$__interval]) > 0`,
      ),
      enable: false,
    },
  ],
  [
    [
      outcomes("Prices", "The mean price, weighted by sales.", { price: "price" }),
      outcomes("Firms", "Firms that operate.", { "active firms": "active_firms" }),
      outcomes(
        "Churn",
        "Of those who began the tick with a provider, the share who end it elsewhere.",
        { churn: "churn" },
        "percentunit",
      ),
    ],
    [
      outcomes("Concentration", "The concentration of sales by owner, from 0 to 10,000.", { HHI: "hhi" }),
      outcomes(
        "Consumer surplus",
        "Choices cannot tell a pleasure in staying from a cost of leaving, and a policy can raise one measure while it lowers the other, so report both.",
        { "staying is a pleasure": "consumer_surplus", "leaving is a cost (net)": "consumer_surplus_net" },
      ),
      graph(
        "True parameters",
        "What an intervention set. Each value is that of the chosen estimator's latest tick, so it is late by that estimator's lag.",
        { "{{parameter}}": `marketloop_parameter_truth{${PARAMETERS}}` },
        { custom: { lineInterpolation: "stepAfter" } },
      ),
    ],
    "Every outcome of the model",
    [
      repeated(
        "outcome",
        graph("$outcome", SAMPLED, { "{{outcome}}": `marketloop_outcome{${RUN}, outcome=~"$outcome"}` }),
      ),
    ],
  ],
);

const fitSeconds = rate(`marketloop_estimator_fit_seconds_sum{${ESTIMATORS}}`);
const fits = rate(`marketloop_estimator_fit_seconds_count{${ESTIMATORS}}`);

const pipeline = dashboard(
  "Pipeline",
  [
    run,
    many("estimator", estimatorNames),
    many("parameter", `label_values(marketloop_parameter_estimate{${RUN}}, parameter)`),
  ],
  [interventions],
  [
    [
      stat("Tick", "The last tick that is whole in the log.", `marketloop_tick{${RUN}}`, { unit: "locale" }),
      stat(
        "Clock",
        "It is idle while paused, fitting or answering. If it is stalled, the run's page says who holds it up.",
        `2 * (marketloop_clock_stalled{${RUN}} == 1) or marketloop_clock_running{${RUN}}`,
        {
          mappings: [
            { type: "value", options: { 0: { text: "idle" }, 1: { text: "running" }, 2: { text: "stalled" } } },
          ],
        },
      ),
      stat(
        "Pace asked for",
        "Ticks a second.",
        `marketloop_clock_pace{${RUN}} < Inf or -sgn(marketloop_clock_pace{${RUN}})`,
        { mappings: [{ type: "value", options: { "-1": { text: "unpaced" } } }] },
      ),
    ],
    [
      graph(
        "Decisions a second",
        "Consumers' decisions.",
        { decisions: rate(`marketloop_decisions_total{${RUN}}`) },
        { unit: "short", min: 0 },
      ),
      graph(
        "Rows a second",
        "Rows logged.",
        { rows: rate(`marketloop_rows_total{${RUN}}`) },
        { unit: "short", min: 0 },
      ),
    ],
    "Estimators",
    [
      graph(
        "Estimator lag",
        "Logged ticks that each estimator has still to read.",
        { "{{estimator}}": `marketloop_estimator_lag_ticks{${ESTIMATORS}}` },
        { min: 0, custom: { axisLabel: "ticks" } },
      ),
      graph(
        "Fit time",
        "The mean time of an update, a refit or the final fit. There is a gap where none ended.",
        { "{{estimator}} {{kind}}": `${fitSeconds} / (${fits} > 0)` },
        { unit: "s", min: 0, custom: { showPoints: "always", pointSize: 3 } },
      ),
      graph(
        "Time spent fitting",
        "Near 100%, an estimator cannot keep up. A fit counts when it ends, so a long one shows as a spike.",
        { "{{estimator}}": `sum without (kind) (${fitSeconds})` },
        { unit: "percentunit", min: 0 },
      ),
      graph(
        "Largest step",
        "The furthest that a chosen parameter moved in an update. Large steps bring refits sooner.",
        {
          "{{estimator}}": `max by (estimator) (marketloop_parameter_step{${ESTIMATORS}, parameter=~"$parameter"}) > 0`,
        },
        LOG_SCALE,
      ),
    ],
    "The broker, as the run's own process sees it (for workers, see Cluster)",
    [
      // Kafka reports each topic's bytes under two spellings of its name, so a sum over topics would be double.
      graph(
        "Broker traffic",
        "Bytes that the producers send and the consumers receive. An estimator that lags reads the log again for itself.",
        {
          written: ofRun(total(rate("kafka_producer_outgoing_byte_total"))),
          read: ofRun(total(rate("kafka_consumer_incoming_byte_total"))),
        },
        { unit: "Bps", min: 0 },
      ),
      graph(
        "Write latency",
        "The mean time that the broker takes to acknowledge a write.",
        { "{{client_id}}": ofRun("kafka_producer_request_latency_avg") },
        { unit: "ms", min: 0 },
      ),
      graph(
        "Troubled writes",
        "Records a second that were sent again, or that failed.",
        {
          retried: ofRun(total(rate("kafka_producer_record_retry_total"))),
          failed: ofRun(total(rate("kafka_producer_record_error_total"))),
        },
        { min: 0, custom: { axisSoftMax: 1 } },
      ),
    ],
    "The JVM of the run's own process, which includes an embedded broker",
    [
      graph(
        "Heap",
        "Memory that holds objects, and memory that the JVM has claimed for them.",
        {
          used: ofRun(total('jvm_memory_used_bytes{area="heap"}')),
          committed: ofRun(total('jvm_memory_committed_bytes{area="heap"}')),
        },
        { unit: "bytes", min: 0 },
      ),
      graph(
        "Collection pauses",
        "The share of time that the garbage collector stops the program.",
        { paused: ofRun(total(rate("jvm_gc_pause_seconds_sum"))) },
        { unit: "percentunit", min: 0, noValue: "No collection seen" },
      ),
      graph(
        "Processor",
        "Cores that the process keeps busy, and cores that it may use.",
        { busy: ofRun(`${rate("process_cpu_time_ns_total")} / 1e9`), available: ofRun("system_cpu_count") },
        { min: 0, custom: { axisLabel: "cores" } },
      ),
      graph("Threads", "Live threads.", { threads: ofRun("jvm_threads_live_threads") }, { min: 0 }),
    ],
  ],
);

/** By file name. */
export const dashboards: Record<string, Dashboard> = {
  "convergence.json": convergence,
  "sets.json": sets,
  "market.json": market,
  "pipeline.json": pipeline,
  "cluster.json": cluster,
};
