/** Has a real Prometheus scrape the Compose file's runs, requires numbers from every query of every dashboard, and draws them. */
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import type { Server } from "node:http";
import { join } from "node:path";
import { stringify } from "yaml";
import { startBackend } from "./backend.js";
import { eventually, freePorts, kill, output, scratch, start, supervise } from "./children.js";
import { interventions, regimes } from "./dashboards.js";
import { draw } from "./draw.js";
import type { DrawnPanel } from "./drawn.js";
import { type Compose, dashboardFiles, NODES, type PrometheusConfig, path, read, WORKERS } from "./files.js";
import { type Answer, legend, numbers, Prometheus, type View } from "./queries.js";
import type { Dashboard } from "./types.js";

const ENDLESS = read<{ parameters: object; estimators: unknown[] }>("simulator-config/endless.yaml");
const MARKETS = 20;
const CONSUMERS = 2000;
const PACE = 5;
/** Late enough for Prometheus to have seen the counters at 0, and for the change alarm to have a past. */
const INTERVENTIONS = [
  { tick: 80, set: { "utility.stay": 2 } },
  { tick: 100, merge: [1, 2] },
];
/** A logged `set` starts a regime in these. It raises the alarm only in an estimator that pools. */
const RESTARTED = ["recent", "structural"];
const POOLED = { pooled: { use: "structural", steps: 1, online: true, changes: "ignore" } };
/** The flags that make the Compose file's runs small. */
const SMALL = Object.entries({
  "simulation.markets": MARKETS,
  "simulation.consumers": CONSUMERS,
  "simulation.pace": PACE,
  "simulation.interventions": INTERVENTIONS,
  estimators: [...ENDLESS.estimators, POOLED],
}).flatMap(([key, value]) => ["--set", `${key}=${JSON.stringify(value)}`]);

const SET_STUDY = {
  model: "entry",
  spec: { payoff: "linear", profit: ["const"], shocks: "uniform" },
  parameters: { "payoff.const": 0.75, "rival.1": -0.375, "rival.2": -0.375 },
  simulation: {
    firms: 2,
    markets: 50,
    ticks: "forever",
    pace: PACE,
    interventions: [{ tick: 80, set: { "rival.1": -0.2 } }],
  },
};

const { services } = read<Compose>("docker-compose.yml");
const config = read<PrometheusConfig>("grafana/prometheus/prometheus.yml");
const sets = read<Dashboard>("grafana/dashboards/sets.json");
const cluster = read<Dashboard>("grafana/dashboards/cluster.json");
const dashboards = dashboardFiles()
  .filter((file) => file !== "sets.json" && file !== "cluster.json")
  .map((file) => read<Dashboard>(`grafana/dashboards/${file}`));
const scrape = Number.parseInt(config.global.scrape_interval, 10);
/** A service's command on loopback, with these flags' values replaced. A flag given null is left out. */
function local(service: keyof typeof services, flags: Record<string, string | null>): string[] {
  const args = (services[service].command ?? []).filter((word) => word !== "--insecure-cluster");
  for (const [name, value] of Object.entries({ ...flags, "--bind": "127.0.0.1" })) {
    assert(args.includes(name), `${service} has no ${name}`);
    args.splice(args.indexOf(name), 2, ...(value === null ? [] : [name, value]));
  }
  return args;
}

function marketloop(name: string, args: string[]): void {
  // A small young generation makes sure of a collection to measure.
  start(name, process.env.MARKETLOOP ?? path("marketloop"), args, {
    MARKETLOOP_HOME: join(scratch, name),
    MARKETLOOP_JAVA_OPTS: "-Xmx1g -Xmn64m",
  });
}

/** The Compose file's cluster, on the broker of `serve`. `ports` serve the nodes' metrics. */
async function startCluster(ports: number[]): Promise<void> {
  const [broker, ...remoting] = await freePorts(1 + NODES.length);
  const listen = remoting.map((port) => `127.0.0.1:${port}`);
  const command = (node: (typeof NODES)[number]): string[] => [
    ...local(node, {
      "--kafka": `127.0.0.1:${broker}`,
      "--cluster": listen.slice(1).join(","),
      "--listen": `${listen[NODES.indexOf(node)]}`,
      "--port": `${ports[NODES.indexOf(node)]}`,
    }),
    "--kafka-config",
    join(scratch, "serve", "broker.properties"),
  ];
  marketloop("serve", ["serve", "--port", "0", "--broker-port", `${broker}`]);
  await eventually(async () => assert.match(output("serve"), /--kafka/));
  // In turn, as a worker gives the broker only seconds to answer, and several JVMs starting at once can use those up.
  for (const worker of WORKERS) {
    marketloop(worker, command(worker));
    await eventually(async () => assert.match(output(worker), /Metrics: /));
  }
  await eventually(async () => {
    for (const worker of WORKERS) assert.match(output(worker), /Joined the cluster/);
  });
  marketloop("cluster-run", [...command("cluster-run"), ...SMALL]);
}

/** The Compose file's run has no set, so the dashboard of sets gets a run of its own, on the same port. */
async function switchToSets(port: string): Promise<void> {
  await kill("marketloop");
  const study = join(scratch, "sets.yaml");
  writeFileSync(study, stringify(SET_STUDY));
  marketloop("sets", ["run", study, "--port", port]);
}

/** `targets` are those of each job. */
function startPrometheus(address: string, targets: string[][], folder: string): void {
  const file = join(scratch, "prometheus.yml");
  const moved: PrometheusConfig = {
    ...config,
    rule_files: config.rule_files.map((rules) => path(`grafana/prometheus/${rules}`)),
    scrape_configs: config.scrape_configs.map((job, k) => ({
      ...job,
      static_configs: [{ targets: targets[k] ?? [] }],
    })),
  };
  writeFileSync(file, stringify(moved));
  start("prometheus", "prometheus", [
    ...(services.prometheus.command ?? []).filter((flag) => !/^--(config\.file|storage\.tsdb\.path)=/.test(flag)),
    `--config.file=${file}`,
    `--storage.tsdb.path=${join(scratch, folder)}`,
    `--web.listen-address=${address}`,
  ]);
}

/** Every series must hold a finite number, and have a legend that tells it from the others. */
function faults({ where, query, series }: Answer): string[] {
  const legends = series.map((one) => legend(query, one));
  return [
    series.length === 0 && "no series",
    series.some((one) => !numbers(one).some(Number.isFinite)) && "a series with no number",
    legends.some((name) => name.includes("\0")) && "a legend that names a missing label",
    new Set(legends).size < legends.length && "two series with one legend",
  ].flatMap((fault) => (fault ? [`${where}: ${fault} from ${query.expr}`] : []));
}

async function checkDashboards(prometheus: Prometheus, view: View): Promise<Answer[]> {
  const answers = (await Promise.all(dashboards.map((dashboard) => prometheus.answers(dashboard, view)))).flat();
  const marksRegimes = ({ query }: Answer) => query.expr === regimes.target.expr;
  const found = answers.filter((answer) => !marksRegimes(answer)).flatMap(faults);
  assert(found.length === 0, found.join("\n"));
  for (const { where, series } of answers.filter(marksRegimes)) {
    const restarted = RESTARTED.some((name) => where.includes(`/ ${name} /`));
    assert.deepEqual(series.flatMap(numbers), restarted ? [INTERVENTIONS[0]?.tick] : [], where);
  }
  for (const { query, series } of answers) {
    if (query.expr !== interventions.target.expr) continue;
    const marks = series.map((one) => [one.metric.kind, numbers(one)]);
    assert.deepEqual(Object.fromEntries(marks), { set: [1], merge: [1] }, "each intervention is marked once");
  }
  return answers;
}

function drawn(answers: Answer[], title: string): number[] {
  return answers.filter(({ where }) => where.endsWith(`/ ${title}`)).flatMap(({ series }) => series.flatMap(numbers));
}

/** Of the last nine points only, so that a slow start is forgotten. */
function checkPace(rates: number[], expected: number, what: string): void {
  const median = rates.slice(-9).sort((a, b) => a - b)[4] ?? Number.NaN;
  assert(Math.abs(median / expected - 1) < 0.25, `${median} ${what} a second is off the pace`);
}

/** Numbers that the study fixes. */
function checkValues(answers: Answer[]): void {
  assert.deepEqual(drawn(answers, "Pace asked for"), [PACE]);
  checkPace(drawn(answers, "Decisions a second"), MARKETS * CONSUMERS * PACE, "decisions");
}

async function checkAlerts(prometheus: Prometheus, time: number, clustered: boolean): Promise<void> {
  const { groups } = await prometheus.get<{ groups: { rules: { name: string; query: string; health: string }[] }[] }>(
    "rules",
  );
  for (const { name, query, health } of groups.flatMap((group) => group.rules)) {
    assert.equal(health, "ok", `${name} cannot be evaluated`);
    // promtool's tests make up their series, so they would not notice one that marketloop renamed.
    for (const metric of query.match(/marketloop_\w+/g) ?? []) {
      if (!clustered && metric.startsWith("marketloop_node_")) continue;
      assert((await prometheus.instant(metric, time)).length > 0, `${name} reads ${metric}, which the run lacks`);
    }
  }
  const alerts = await prometheus.instant('ALERTS{alertstate="firing"}', time);
  const firing = alerts.map(({ metric }) => metric.alertname);
  assert(firing.includes("MarketloopChangeDetected"), "the change raised no alert");
  assert(!firing.includes("MarketloopClockStalled"), "a running clock was called stalled");
  assert(!firing.includes("MarketloopNodeUnreachable"), "a node was called unreachable");
}

async function check(prometheus: Prometheus, clustered: boolean): Promise<number> {
  const now = Math.floor(Date.now() / 1000);
  const [tick] = (await prometheus.instant("marketloop_tick", now)).flatMap(numbers);
  assert(tick !== undefined && INTERVENTIONS.every((one) => one.tick < tick), `the run is only at tick ${tick}`);
  const answers = await checkDashboards(prometheus, { start: now - 300, end: now, step: scrape, scrape });
  // Zoomed out, a step spans several scrapes.
  await checkDashboards(prometheus, { start: now - 3600, end: now, step: 3 * scrape, scrape });
  checkValues(answers);
  const latest = await prometheus.instant(
    '{__name__=~"marketloop_parameter_(estimate|sequence_lower)", estimator="structural"}',
    now - 3 * scrape,
  );
  assert(latest.flatMap(numbers).every(Number.isFinite), "structural has not regained its parameters after the set");
  await checkAlerts(prometheus, now, clustered);
  return answers.length;
}

async function checkSets(prometheus: Prometheus): Promise<number> {
  const now = Math.floor(Date.now() / 1000);
  // A few scrapes ago, so that the new regime has a line to draw.
  const answers = await prometheus.answers(sets, { start: now - 300, end: now - 4 * scrape, step: scrape, scrape });
  assert.deepEqual(answers.flatMap(faults), []);
  return answers.length;
}

/** What the Cluster dashboard adds up must be what the study fixes. */
async function checkCluster(prometheus: Prometheus, workers: number): Promise<Answer[]> {
  const now = Math.floor(Date.now() / 1000);
  const answers = await prometheus.answers(cluster, { start: now - 300, end: now, step: scrape, scrape });
  const found = answers.flatMap(faults);
  assert(found.length === 0, found.join("\n"));
  const stats = ["Members", "Workers scraped", "Unreachable", "Markets in all"];
  assert.deepEqual(
    stats.flatMap((title) => drawn(answers, title)),
    [workers + 1, workers, 0, MARKETS],
  );
  return answers;
}

/** The sums over all nodes, in a panel that also draws each node. */
function added(answers: Answer[], title: string): number[] {
  return drawn(
    answers.filter(({ query }) => query.legendFormat === "all nodes"),
    title,
  );
}

async function checkWholeCluster(prometheus: Prometheus): Promise<number> {
  const count = await check(prometheus, true);
  const answers = await checkCluster(prometheus, WORKERS.length);
  checkPace(added(answers, "Market-ticks a second"), MARKETS * PACE, "market-ticks");
  for (const title of ["Messages a second", "Message bytes", "Written to Kafka"]) {
    assert(
      added(answers, title).some((value) => value > 0),
      `${title} shows no traffic`,
    );
  }
  return count + answers.length;
}

async function checkLostWorker(prometheus: Prometheus): Promise<void> {
  const answers = await checkCluster(prometheus, WORKERS.length - 1);
  assert((added(answers, "Recoveries a second").at(-1) ?? 0) > 0, "no market was recovered");
  const alerts = await prometheus.instant('ALERTS{alertname="MarketloopNodeUnreachable"}', Date.now() / 1000);
  assert.equal(alerts.length, 1, "a lost worker must raise one alert");
}

/** When the live run was first scraped. */
async function runStart(prometheus: Prometheus): Promise<Date> {
  const query = "min_over_time(timestamp(marketloop_tick)[1h:2s]) and marketloop_tick";
  return new Date(1000 * Math.max(...(await prometheus.instant(query, Date.now() / 1000)).flatMap(numbers)));
}

function checkMarks(panels: DrawnPanel[], expected: string[]): void {
  const marked = panels.filter(({ marks }) => marks.length > 0);
  assert(marked.length > panels.length / 2, "most panels have no marks");
  for (const { title, marks } of marked) assert.deepEqual(marks.sort(), expected, `the marks on ${title}`);
}

/** The graphs with this line are the parameters'. Each has both its bands, and all but its truth breaks and goes on. */
function checkRegimes(panels: DrawnPanel[], line: string, parameters: number): void {
  const graphs = panels.filter(({ series }) => series.some(({ name }) => name === line));
  assert.equal(graphs.length, parameters, "each parameter has a graph");
  for (const { title, series, bands } of graphs) {
    assert.equal(bands, 2, `${title} lacks a band`);
    for (const { name, values } of series.filter((one) => one.name !== "truth")) {
      const pieces = values.filter((value, i) => value !== null && !Number.isFinite(values[i - 1])).length;
      assert(pieces >= 2, `${title}: ${name} is joined across the regime's start`);
      assert(values.slice(-3).some(Number.isFinite), `${title}: ${name} is blank at the end`);
    }
  }
}

async function drawRun(backend: Server, since: Date): Promise<void> {
  const files = ["convergence.json", "market.json", "pipeline.json"];
  const [convergence = [], market = [], pipeline = []] = await draw(backend, files, since);
  checkMarks(convergence, ["merge", "set", "structural starts a new regime"]);
  checkMarks(market, ["merge", "set", "structural starts a new regime"]);
  checkMarks(pipeline, ["merge", "set"]);
  checkRegimes(convergence, "estimate", Object.keys(ENDLESS.parameters).length);
}

async function drawSets(backend: Server, since: Date): Promise<void> {
  const [panels = []] = await draw(backend, ["sets.json"], since);
  checkMarks(panels, ["bounds starts a new regime", "set"]);
  checkRegimes(panels, "set, low", Object.keys(SET_STUDY.parameters).length);
}

await supervise(async () => {
  const [prometheusPort, runPort, ...nodePorts] = await freePorts(2 + NODES.length);
  const address = `127.0.0.1:${prometheusPort}`;
  const prometheus = new Prometheus(address);
  const targets = [[runPort], nodePorts].map((ports) => ports.map((port) => `127.0.0.1:${port}`));
  startPrometheus(address, targets, "alone");
  marketloop("marketloop", [...local("marketloop", { "--kafka": null, "--port": `${runPort}` }), ...SMALL]);
  const backend = await startBackend(prometheus);
  const count = await eventually(() => check(prometheus, false));
  console.log(`All ${count} queries returned numbers from a live run, and its change raised the alert.`);
  await drawRun(backend, await runStart(prometheus));
  await switchToSets(`${runPort}`);
  console.log(`All ${await eventually(() => checkSets(prometheus))} queries of sets found their series.`);
  await drawSets(backend, await runStart(prometheus));

  // With no earlier samples, every answer must come from the cluster.
  await Promise.all(["sets", "prometheus"].map(kill));
  startPrometheus(address, targets, "cluster");
  await startCluster(nodePorts);
  console.log(`All ${await eventually(() => checkWholeCluster(prometheus))} queries returned numbers from a cluster.`);
  await draw(backend, ["cluster.json"], await runStart(prometheus));
  console.log("Grafana's libraries drew all five dashboards, with the interventions and regimes marked.");
  await kill("worker3");
  await eventually(() => checkLostWorker(prometheus));
  console.log("A killed worker raised one alert, and its markets were counted on the others.");
});
