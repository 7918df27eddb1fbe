/** Has a real Prometheus scrape the Compose file's run, and requires numbers from every query of every dashboard. */
import assert from "node:assert/strict";
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { stringify } from "yaml";
import { interventions } from "./dashboards.js";
import { type Compose, dashboardFiles, type PrometheusConfig, path, read } from "./files.js";
import { type Answer, numbers, Prometheus, type View } from "./queries.js";
import type { Dashboard } from "./types.js";

const PATIENCE_MS = 110_000;
const MARKETS = 20;
const CONSUMERS = 2000;
const PACE = 5;
/** Late enough for Prometheus to have seen the counters at 0, and for the change alarm to have a past. */
const INTERVENTIONS = [
  { tick: 80, set: { "utility.stay": 2 } },
  { tick: 100, merge: [1, 2] },
];

const SET_STUDY = {
  model: "entry",
  spec: { payoff: "linear", profit: ["const"], shocks: "uniform" },
  parameters: { "payoff.const": 0.75, "rival.1": -0.375, "rival.2": -0.375 },
  simulation: { firms: 2, markets: 50, ticks: "forever", pace: PACE },
};

const { services } = read<Compose>("docker-compose.yml");
const config = read<PrometheusConfig>("grafana/prometheus/prometheus.yml");
const sets = read<Dashboard>("grafana/dashboards/sets.json");
const dashboards = dashboardFiles()
  .filter((file) => file !== "sets.json")
  .map((file) => read<Dashboard>(`grafana/dashboards/${file}`));
const scrape = Number.parseInt(config.global.scrape_interval, 10);
const scratch = mkdtempSync(join(tmpdir(), "marketloop-grafana-"));
const children = new Map<string, ChildProcess>();

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

function start(name: string, program: string, args: string[], env: Record<string, string> = {}): void {
  const log = openSync(join(scratch, `${name}.log`), "w");
  const child = spawn(program, args, { stdio: ["ignore", log, log], env: { ...process.env, ...env } });
  child.on("error", (error) => console.error(`${name}: ${error.message}`));
  children.set(name, child);
}

function alive(child: ChildProcess): boolean {
  return child.exitCode === null && child.signalCode === null;
}

/** The Compose file's command, made small, on loopback and with the embedded broker. */
function startRun(port: string): void {
  const args = [...(services.marketloop.command ?? [])];
  args.splice(args.indexOf("--kafka"), 2);
  args[args.indexOf("--bind") + 1] = "127.0.0.1";
  args[args.indexOf("--port") + 1] = port;
  const simulation = { markets: MARKETS, consumers: CONSUMERS, pace: PACE, interventions: INTERVENTIONS };
  for (const [key, value] of Object.entries(simulation)) {
    args.push("--set", `simulation.${key}=${JSON.stringify(value)}`);
  }
  // A small young generation makes sure of a collection to measure.
  const env = { MARKETLOOP_HOME: join(scratch, "home"), MARKETLOOP_JAVA_OPTS: "-Xmx1g -Xmn64m" };
  start("marketloop", path("marketloop"), args, env);
}

/** The Compose file's run has no set, so the dashboard of sets gets a run of its own, on the same port. */
async function switchToSets(port: string): Promise<void> {
  const first = children.get("marketloop");
  if (first?.kill("SIGKILL")) await once(first, "exit");
  const study = join(scratch, "sets.yaml");
  writeFileSync(study, stringify(SET_STUDY));
  start("marketloop", path("marketloop"), ["run", study, "--port", port], { MARKETLOOP_HOME: join(scratch, "sets") });
}

function startPrometheus(address: string, target: string): void {
  const file = join(scratch, "prometheus.yml");
  const local: PrometheusConfig = {
    ...config,
    rule_files: config.rule_files.map((rules) => path(`grafana/prometheus/${rules}`)),
    scrape_configs: config.scrape_configs.map((job) => ({ ...job, static_configs: [{ targets: [target] }] })),
  };
  writeFileSync(file, stringify(local));
  start("prometheus", "prometheus", [
    ...(services.prometheus.command ?? []).filter((flag) => !/^--(config\.file|storage\.tsdb\.path)=/.test(flag)),
    `--config.file=${file}`,
    `--storage.tsdb.path=${join(scratch, "tsdb")}`,
    `--web.listen-address=${address}`,
  ]);
}

/** Every series must hold a finite number, and have a legend that tells it from the others. */
function faults({ where, query, series }: Answer): string[] {
  const legends = series.map(({ metric }) =>
    (query.legendFormat ?? JSON.stringify(metric)).replace(/{{(\w+)}}/g, (_, label: string) => metric[label] ?? "\0"),
  );
  return [
    series.length === 0 && "no series",
    series.some((one) => !numbers(one).some(Number.isFinite)) && "a series with no number",
    legends.some((legend) => legend.includes("\0")) && "a legend that names a missing label",
    new Set(legends).size < legends.length && "two series with one legend",
  ].flatMap((fault) => (fault ? [`${where}: ${fault} from ${query.expr}`] : []));
}

async function checkDashboards(prometheus: Prometheus, view: View): Promise<Answer[]> {
  const answers = (await Promise.all(dashboards.map((dashboard) => prometheus.answers(dashboard, view)))).flat();
  const found = answers.flatMap(faults);
  assert(found.length === 0, found.join("\n"));
  for (const { query, series } of answers) {
    if (query.expr !== interventions.target.expr) continue;
    const marks = series.map((one) => [one.metric.kind, numbers(one)]);
    assert.deepEqual(Object.fromEntries(marks), { set: [1], merge: [1] }, "each intervention is marked once");
  }
  return answers;
}

/** Numbers that the study fixes. */
function checkValues(answers: Answer[]): void {
  const drawn = (end: string): number[] =>
    answers.filter(({ where }) => where.endsWith(end)).flatMap(({ series }) => series.flatMap(numbers));
  assert.deepEqual(drawn("/ Pace asked for"), [PACE]);
  const rates = drawn("/ Decisions a second").sort((a, b) => a - b);
  const median = rates[rates.length >> 1] ?? Number.NaN;
  assert(Math.abs(median / (MARKETS * CONSUMERS * PACE) - 1) < 0.25, `${median} decisions a second is off the pace`);
}

async function checkAlerts(prometheus: Prometheus, time: number): Promise<void> {
  const { groups } = await prometheus.get<{ groups: { rules: { name: string; query: string; health: string }[] }[] }>(
    "rules",
  );
  for (const { name, query, health } of groups.flatMap((group) => group.rules)) {
    assert.equal(health, "ok", `${name} cannot be evaluated`);
    // promtool's tests make up their series, so they would not notice one that marketloop renamed.
    for (const metric of query.match(/marketloop_\w+/g) ?? []) {
      assert((await prometheus.instant(metric, time)).length > 0, `${name} reads ${metric}, which the run lacks`);
    }
  }
  const alerts = await prometheus.instant('ALERTS{alertstate="firing"}', time);
  const firing = alerts.map(({ metric }) => metric.alertname);
  assert(firing.includes("MarketloopChangeDetected"), "the change raised no alert");
  assert(!firing.includes("MarketloopClockStalled"), "a running clock was called stalled");
}

async function check(prometheus: Prometheus): Promise<number> {
  const now = Math.floor(Date.now() / 1000);
  const [tick] = (await prometheus.instant("marketloop_tick", now)).flatMap(numbers);
  assert(tick !== undefined && INTERVENTIONS.every((one) => one.tick < tick), `the run is only at tick ${tick}`);
  const answers = await checkDashboards(prometheus, { start: now - 300, end: now, step: scrape, scrape });
  // Zoomed out, a step spans several scrapes.
  await checkDashboards(prometheus, { start: now - 3600, end: now, step: 3 * scrape, scrape });
  checkValues(answers);
  await checkAlerts(prometheus, now);
  return answers.length;
}

async function checkSets(prometheus: Prometheus): Promise<number> {
  const now = Math.floor(Date.now() / 1000);
  const all = await prometheus.answers(sets, { start: now - 300, end: now, step: scrape, scrape });
  const answers = all.filter(({ query }) => query.expr !== interventions.target.expr);
  for (const answer of answers) {
    // No refit has a confidence set, so its series must be there and hold no number.
    const final = answer.query.legendFormat?.includes("confidence set");
    const expected = final ? [`${answer.where}: a series with no number from ${answer.query.expr}`] : [];
    assert.deepEqual(faults(answer), expected);
  }
  return answers.length;
}

/** Series appear as the run goes on, so a failure counts only once time is up. */
async function eventually<T>(attempt: () => Promise<T>): Promise<T> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    await sleep(3000);
    for (const [name, child] of children) assert(alive(child), `${name} has ended`);
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

for (const signal of ["SIGINT", "SIGTERM"]) {
  process.on(signal, () => {
    for (const child of children.values()) child.kill("SIGKILL");
  });
}

try {
  const [runPort, prometheusPort] = await freePorts(2);
  const address = `127.0.0.1:${prometheusPort}`;
  startPrometheus(address, `127.0.0.1:${runPort}`);
  startRun(`${runPort}`);
  const count = await eventually(() => check(new Prometheus(address)));
  console.log(`All ${count} queries returned numbers from a live run, and its change raised the alert.`);
  await switchToSets(`${runPort}`);
  console.log(`All ${await eventually(() => checkSets(new Prometheus(address)))} queries of sets found their series.`);
} catch (error) {
  for (const name of children.keys()) {
    console.error(`--- ${name}\n${readFileSync(join(scratch, `${name}.log`), "utf8").slice(-2000)}`);
  }
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
} finally {
  const running = [...children.values()].filter(alive);
  await Promise.all(running.map((child) => child.kill("SIGKILL") && once(child, "exit")));
  rmSync(scratch, { recursive: true, force: true });
}
